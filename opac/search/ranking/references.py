"""Finds the vocabulary's forms in a query. A form counts only whole, and the longest one wins."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from indexer.engine.query import Boost, Bucket, Keys, Query
from indexer.generations.state.generation import Generation
from indexer.text.keys import QUALIFIER, concept_key, heading_key, loose_key, same_accents
from indexer.text.words import words
from indexer.vocabulary.model import CompiledReference
from indexer.vocabulary.names import bare_name
from opac.search.request.phrasebook import Lead
from opac.search.request.tokens import Token

Everyday = Mapping[str, list[tuple[str, str]]]
"""As `Phrasebook.everyday`."""

MAX_FORM = 8
"""The most words of a form that is recognised inside a longer query. A whole query may have more."""

_WORTH = {
    "preferred": 1.0,
    "see": 1.0,
    "choose": 0.7,
    "translation": 0.7,
    "identity": 0.6,
    "surname": 0.6,
    "narrower": 0.5,
}
MAX_NARROWER = 500
_MAX_NAMESAKES = 3


@dataclass
class FollowedReference:
    """One way from the patron's words to records."""

    typed: str
    compiled: CompiledReference
    column: str
    keys: tuple[str, ...]
    score: float
    """What a well-placed word as rare as the heading would get."""

    def query(self) -> Query:
        return Boost(Keys(self.column, self.keys), self.score)

    @property
    def kind(self) -> str:
        return "see" if self.compiled.relation == "surname" else self.compiled.relation

    @property
    def news(self) -> bool:
        """Whether the patron needs to be told."""
        same = loose_key(words(self.typed)) == loose_key(words(self.compiled.target))
        return self.compiled.relation != "preferred" and not same


@dataclass
class Span:
    start: int
    end: int
    followed: list[FollowedReference]
    subjects: list[str]


def concept_buckets(generation: Generation, label: str) -> list[Bucket]:
    """The keys of the `concept` column that are this heading, with or without its accents."""
    loose, _, accents = concept_key(label).partition(QUALIFIER)
    found = generation.index.commonest("concept", loose + QUALIFIER, 10)
    return [b for b in found if not accents or b.key.partition(QUALIFIER)[2] in ("", accents)]


def narrower_terms(generation: Generation, label: str) -> list[str]:
    """The subjects below one, nearest first, as far as `MAX_NARROWER`."""
    seen, level = {heading_key(label): label}, [label]
    while level and len(seen) <= MAX_NARROWER:
        below = {
            heading_key(term): term for concept in generation.vocabulary.concepts(level) for term in concept.narrower
        }
        level = [term for key, term in below.items() if key not in seen]
        seen = seen | below
    return list(seen.values())[1 : MAX_NARROWER + 1]


def find_spans(
    generation: Generation, tokens: list[Token], searched: set[str], narrower: bool, everyday: Everyday
) -> list[Span]:
    if not searched & {"subject", "author", "uniform_title"}:
        return []
    forms = _forms(tokens)
    references = generation.vocabulary.compiled(list(forms))
    for form in sorted(forms.keys() & everyday.keys()) if "subject" in searched else ():
        # An everyday name serves where the vocabulary has no say, and for a heading that is in use.
        serving = [one for one in everyday[form] if form not in references or isinstance(one, Lead)]
        for name, heading in serving:
            if concept_buckets(generation, heading):
                references[form] = [*references.get(form, ()), CompiledReference(name, heading, "see", "subject")]
    known = [(start, end, listed) for form, listed in references.items() for start, end in forms[form]]
    spans: list[Span] = []
    for start, end, listed in sorted(known, key=lambda found: (found[0] - found[1], found[0])):
        if any(start < span.end and span.start < end for span in spans):
            continue
        typed = _typed(tokens[start:end])
        fitting = _fitting(listed, typed, searched)
        about = [reference for reference in fitting if reference.kind == "subject" and "subject" in searched]
        subjects = list(dict.fromkeys(reference.target for reference in about))
        if narrower:
            below = (label for subject in subjects for label in narrower_terms(generation, subject))
            fitting += (CompiledReference(typed, label, "narrower", "subject") for label in dict.fromkeys(below))
        followed = _followed(generation, typed, fitting, searched)
        # A known form keeps its words to itself, even when it heads no record.
        if followed or any(reference.relation != "translation" for reference in about):
            spans.append(Span(start, end, followed, subjects))
    return spans


def _forms(tokens: list[Token]) -> dict[str, list[tuple[int, int]]]:
    """The loose key of each run of tokens that could be a form, with where it starts and ends."""
    keys = [loose_key(list(token.terms)) if token.kind != "prefix" else "*" for token in tokens]
    forms = {" ".join(keys): [(0, len(keys))]}
    for start, token in enumerate(tokens):
        for end in range(start + 1 + token.small, min(start + MAX_FORM, len(keys)) + 1):
            if end - start < len(keys):
                forms.setdefault(" ".join(keys[start:end]), []).append((start, end))
    return forms


def _fitting(references: list[CompiledReference], typed: str, searched: set[str]) -> list[CompiledReference]:
    fitting = [reference for reference in references if reference.kind == "name" or same_accents(reference.form, typed)]
    # A surname alone is followed only in a search for an author, and only if it is a rare one.
    if "subject" in searched or sum(reference.relation == "surname" for reference in fitting) > _MAX_NAMESAKES:
        return [reference for reference in fitting if reference.relation != "surname"]
    return fitting


def _followed(
    generation: Generation, typed: str, references: list[CompiledReference], searched: set[str]
) -> list[FollowedReference]:
    leading = (reference for reference in references if reference.relation != "preferred")
    followed = [one for reference in leading for one in _reached(generation, typed, reference, searched)]
    # Records under the patron's own term stay ahead of those reached by anything weaker than *voir*.
    if weaker := [one for one in followed if one.compiled.relation != "see"]:
        own = [reference for reference in references if reference.relation == "preferred"]
        for reference in own or [CompiledReference(typed, typed, "preferred", weaker[0].compiled.kind)]:
            followed += _reached(generation, typed, reference, searched)
        floor = max(one.score / _WORTH[one.compiled.relation] for one in weaker)
        for one in followed:
            if one.compiled.relation in ("preferred", "see"):
                one.score = max(one.score, floor)
    return followed


def _typed(tokens: list[Token]) -> str:
    elided = (token.small and token.terms[0] in ("l", "d", "qu") for token in tokens)
    return "".join(token.typed + ("’" if cut else " ") for token, cut in zip(tokens, elided, strict=True)).strip()


def _reached(
    generation: Generation, typed: str, reference: CompiledReference, searched: set[str]
) -> list[FollowedReference]:
    index, found = generation.index, dict[str, list[Bucket]]()
    labels = {reference.target, bare_name(reference.target)} if reference.kind == "name" else {reference.target}
    if "subject" in searched:
        found["concept"] = [bucket for label in labels for bucket in concept_buckets(generation, label)]
    if "author" in searched and reference.kind == "name":
        found["author"] = list(index.buckets("author", list(map(heading_key, labels))).values())
    if "uniform_title" in searched and reference.kind == "title":
        key = heading_key(reference.target)
        later_editions = index.commonest("title", key.partition(QUALIFIER)[0] + " ", 50)
        found["title"] = list(index.buckets("title", [key]).values()) + [
            bucket
            for bucket in later_editions
            if bucket.label.startswith((f"{reference.target} (", f"{reference.target}."))
        ]
    followed = []
    for column, buckets in found.items():
        if count := min(sum(bucket.count for bucket in buckets), index.size):
            idf = math.log(1 + (index.size - count + 0.5) / (count + 0.5))
            keys = tuple(bucket.key for bucket in buckets)
            followed.append(FollowedReference(typed, reference, column, keys, 1.5 * idf * _WORTH[reference.relation]))
    return followed
