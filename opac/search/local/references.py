"""Every reference that patrons can meet, wherever it is stored.

Imported vocabularies and the library's typed list are compiled into each generation. Accepted references and the
everyday names of `config/wording` need no build, and are laid over those here. Searches, completion, spelling, the
A to Z lists and subject pages all ask `References`, so a reference is met in the same places however it was made.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, groupby
from operator import itemgetter
from typing import NamedTuple

from indexer.engine.query import Bucket
from indexer.generations.state.generation import Generation
from indexer.text.keys import QUALIFIER, concept_key, heading_key, loose_key
from indexer.text.words import words
from indexer.vocabulary.model import SHORTENED, CompiledReference, Kind

FiledForm = tuple[str, list[CompiledReference]]
"""A rejected form's heading key, and where the form leads."""


class SeeReference(NamedTuple):
    """`source` see `heading`."""

    source: str
    heading: str


class References:
    """A generation's compiled references, with the local ones."""

    def __init__(
        self, generation: Generation, everyday: Iterable[SeeReference], accepted: Iterable[SeeReference] = ()
    ) -> None:
        self._generation = generation
        self._vocabulary = generation.vocabulary
        self._everyday = list(everyday)
        self.accepted = list(accepted)

    def with_accepted(self, more: Iterable[SeeReference]) -> "References":
        """The same references, and these too."""
        return References(self._generation, self._everyday, [*self.accepted, *more])

    @cached_property
    def _local(self) -> dict[str, list[CompiledReference]]:
        """The local references by loose key. An everyday name gives way to a vocabulary that knows the form."""
        compiled = self._vocabulary.compiled([_form_key(one.source) for one in self._everyday])
        known = {key for key, found in compiled.items() if any(one.relation not in SHORTENED for one in found)}
        everyday = [one for one in self._everyday if _form_key(one.source) not in known]
        local = defaultdict(list)
        for source, heading in (*everyday, *self.accepted):
            form = source[:1].upper() + source[1:]  # As a heading is written.
            local[_form_key(source)].append(CompiledReference(form, heading, "see", "subject"))
        return dict(local)

    @cached_property
    def _filed(self) -> list[FiledForm]:
        """The local references that lead to a heading in use, in filing order."""
        local = [reference for references in self._local.values() for reference in references]
        in_use = set(filter(self.concept_buckets, {reference.target for reference in local}))
        filed = defaultdict(list)
        for reference in local:
            if reference.target in in_use:
                filed[heading_key(reference.form)].append(reference)
        return sorted(filed.items())

    @cached_property
    def local_words(self) -> dict[str, list[str]]:
        """The words of the local forms, each with the headings that they lead to. The index has the others' words."""
        headings = defaultdict(list)
        for _key, references in self._filed:
            for reference in references:
                for term in words(reference.form):
                    headings[term].append(reference.target)
        return dict(headings)

    def leading_from(self, loose_keys: Sequence[str], subjects: bool = True) -> dict[str, list[CompiledReference]]:
        """Where each of these forms leads, for those that lead anywhere. Local references lead to `subjects` only."""
        found = self._vocabulary.compiled(loose_keys)
        if subjects:
            for key in self._local.keys() & loose_keys:
                if in_use := [one for one in self._local[key] if self.concept_buckets(one.target)]:
                    found[key] = [*found.get(key, ()), *in_use]
        return found

    def is_local(self, reference: CompiledReference) -> bool:
        """Whether this is an accepted reference or an everyday name, rather than a vocabulary's."""
        return reference in self._local.get(_form_key(reference.form), ())

    def rejected_forms(self, kind: Kind, start: str, backwards: bool = False) -> Iterator[FiledForm]:
        """The rejected forms in filing order, from `start` on, or backwards from just before it."""
        compiled = self._vocabulary.rejected_forms(kind, start, backwards)
        if kind != "subject":
            yield from compiled
            return
        if backwards:
            local = [form for form in reversed(self._filed) if form[0] < start]
        else:
            local = [form for form in self._filed if form[0] >= start]
        merged = heapq.merge(compiled, local, key=itemgetter(0), reverse=backwards)
        for key, same in groupby(merged, itemgetter(0)):
            yield key, [reference for _key, references in same for reference in references]

    def forms_of(self, heading: str) -> list[str]:
        """The forms that say *voir* this heading."""
        forms = self._vocabulary.forms_leading_to(heading)
        compiled = self._vocabulary.compiled(list(map(_form_key, forms)))
        references = chain(*compiled.values(), *self._local.values())
        key = concept_key(heading)
        return [one.form for one in references if one.relation == "see" and concept_key(one.target) == key]

    def concept_buckets(self, heading: str) -> list[Bucket]:
        """The keys of the `concept` column that are this heading, with or without its accents."""
        loose, _qualifier, accents = concept_key(heading).partition(QUALIFIER)
        found = self._generation.index.commonest("concept", loose + QUALIFIER, 10)
        return [bucket for bucket in found if not accents or bucket.key.partition(QUALIFIER)[2] in ("", accents)]


def _form_key(form: str) -> str:
    return loose_key(words(form))
