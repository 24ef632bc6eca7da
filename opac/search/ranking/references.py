"""Finds the vocabulary's forms in a query. A form counts only whole, and the longest one wins."""

import math
from dataclasses import dataclass

from indexer.engine.interface import Index
from indexer.engine.query import All, Boost, Bucket, Keys, Phrase, Query, Word
from indexer.text.dictionary import is_a_word
from indexer.text.keys import QUALIFIER, heading_key, loose_key, same_accents
from indexer.text.words import words
from indexer.vocabulary.lookup import Vocabulary
from indexer.vocabulary.model import SHORTENED, CompiledReference
from indexer.vocabulary.names import bare_name
from opac.search.request.lookups import Lookups
from opac.search.request.tokens import Token

MAX_FORM = 8
"""The most words of a form that is recognised inside a longer query. A whole query may have more."""
MAX_NARROWER = 500
MAX_NAMESAKES = 3
"""A shortened form is not followed if it leads to more headings than this."""
MAX_OTHER_USES = 3
"""Nor is it if more records than this have its words without being under those headings."""
MIN_LETTERS = 3
"""Nor if it is shorter than this."""
WELL_PLACED = 1.5
"""What a word in a good field scores, beside its rarity. A record under a heading that was reached scores the same."""
WORTH = {
    "preferred": 1.0,
    "see": 1.0,
    "choose": 0.7,
    "unqualified": 0.7,
    "translation": 0.7,
    "identity": 0.6,
    "surname": 0.6,
    "narrower": 0.5,
}
"""What each kind of reference counts for."""


@dataclass
class FollowedReference:
    """One way from the patron's words to records."""

    typed: str
    compiled: CompiledReference
    column: str
    keys: tuple[str, ...]
    """The column's keys for the heading reached."""
    score: float

    def query(self) -> Query:
        """The records under the heading reached."""
        return Boost(Keys(self.column, self.keys), self.score)

    @property
    def kind(self) -> str:
        """The kind of reference, as the patron is told."""
        return "see" if self.compiled.relation in SHORTENED else self.compiled.relation

    @property
    def is_news(self) -> bool:
        """Whether the heading differs from what was typed, so that the patron needs to be told."""
        same = loose_key(words(self.typed)) == loose_key(words(self.compiled.target))
        return self.compiled.relation != "preferred" and not same


@dataclass
class FoundForm:
    """A run of tokens that is a form of the vocabulary."""

    start: int
    end: int
    followed: list[FollowedReference]
    subjects: list[str]
    """The subjects that it names or leads to, whether or not they head any record."""


def narrower_terms(vocabulary: Vocabulary, label: str) -> list[str]:
    """The subjects below one, nearest first, as far as `MAX_NARROWER`."""
    seen = {heading_key(label): label}
    level = [label]
    while level and len(seen) <= MAX_NARROWER:
        below = {heading_key(term): term for concept in vocabulary.concepts(level) for term in concept.narrower}
        level = [term for key, term in below.items() if key not in seen]
        seen |= below
    return list(seen.values())[1 : MAX_NARROWER + 1]


def find_forms(lookups: Lookups, tokens: list[Token], searched: set[str], narrower: bool) -> list[FoundForm]:
    """The forms among the tokens, none overlapping another. `searched` names the index fields that are searched."""
    if not searched & {"subject", "author", "uniform_title"}:
        return []
    places = _possible_forms(tokens)
    leading = lookups.references.leading_from(list(places), subjects="subject" in searched)
    candidates = [(start, end, references) for key, references in leading.items() for start, end in places[key]]
    candidates.sort(key=lambda candidate: (candidate[0] - candidate[1], candidate[0]))  # The longest, then the first.
    follower = _Follower(lookups, searched, narrower)
    forms: list[FoundForm] = []
    for start, end, references in candidates:
        if any(start < form.end and form.start < end for form in forms):
            continue
        if found := follower.follow(_typed(tokens[start:end]), references):
            forms.append(FoundForm(start, end, *found))
    return forms


def _possible_forms(tokens: list[Token]) -> dict[str, list[tuple[int, int]]]:
    """The loose key of each run of tokens that could be a form, with where it starts and ends."""
    keys = [loose_key(list(token.terms)) if token.kind != "prefix" else "*" for token in tokens]
    forms = {" ".join(keys): [(0, len(keys))]}
    for start, token in enumerate(tokens):
        shortest = 2 if token.small else 1
        for end in range(start + shortest, min(start + MAX_FORM, len(keys)) + 1):
            if end - start < len(keys):
                forms.setdefault(" ".join(keys[start:end]), []).append((start, end))
    return forms


def _typed(tokens: list[Token]) -> str:
    """The tokens as one text, with the apostrophes of their elisions."""
    text = ""
    for token in tokens:
        is_elided = token.small and token.terms[0] in ("l", "d", "qu")
        text += token.typed + ("’" if is_elided else " ")
    return text.strip()


class _Follower:
    """Follows references to records, in the fields that one search looks in."""

    def __init__(self, lookups: Lookups, searched: set[str], narrower: bool) -> None:
        self._lookups = lookups
        self._searched = searched
        self._narrower = narrower

    def follow(
        self, typed: str, references: list[CompiledReference]
    ) -> tuple[list[FollowedReference], list[str]] | None:
        """The ways from a form to records, and the subjects that it leads to. None if it is no form in this search."""
        fitting = self._fitting(references, typed)
        to_subjects = [one for one in fitting if one.kind == "subject" and "subject" in self._searched]
        subjects = list(dict.fromkeys(one.target for one in to_subjects))
        if self._narrower:
            below = (label for subject in subjects for label in narrower_terms(self._lookups.vocabulary, subject))
            fitting += (CompiledReference(typed, label, "narrower", "subject") for label in dict.fromkeys(below))
        followed = self._followed(typed, fitting)
        # A known form keeps its words to itself, even when it heads no record.
        if followed or any(one.relation != "translation" for one in to_subjects):
            return followed, subjects
        return None

    def _fitting(self, references: list[CompiledReference], typed: str) -> list[CompiledReference]:
        """Those of a form's references that apply to it as it was typed."""
        fitting = [one for one in references if one.kind == "name" or same_accents(one.form, typed)]
        whole = [one for one in fitting if one.relation not in SHORTENED]
        if "subject" in self._searched and self._is_in_use(typed):
            return self._despite_use(whole, typed)
        short = [one for one in fitting if one.relation in SHORTENED]
        return whole + self._fitting_short(short, whole, typed)

    def _fitting_short(
        self, short: list[CompiledReference], whole: list[CompiledReference], typed: str
    ) -> list[CompiledReference]:
        """Those of the references from a shortened form that apply. It gives way to the `whole` form of another."""
        if "author" in self._searched and "subject" not in self._searched:
            # A search for an author leaves no doubt that the word is a surname.
            surnames = [one for one in short if one.relation == "surname"]
            return surnames if len(surnames) <= MAX_NAMESAKES else []
        if not short or any(one.relation != "translation" for one in whole):
            return []
        return short if self._is_unmistakable(typed, short) else []

    def _is_in_use(self, typed: str) -> bool:
        """Whether some records have these very words as a heading, or as an element of one."""
        return bool(self._lookups.references.concept_buckets(typed))

    def _despite_use(self, references: list[CompiledReference], typed: str) -> list[CompiledReference]:
        """Those that apply to a heading in use. It is not a translation, nor the rejected form of something else."""
        is_preferred = any(one.relation == "preferred" for one in references)

        def applies(one: CompiledReference) -> bool:
            if one.relation != "see" or one.kind != "subject" or self._lookups.references.is_local(one):
                return one.relation != "translation"
            # A form with several targets stays on its records, and is rejected all the same.
            return not is_preferred and words(one.form) == words(typed)

        return list(filter(applies, references))

    def _is_unmistakable(self, typed: str, short: list[CompiledReference]) -> bool:
        """Whether a shortened form can hardly mean anything but its headings, in this catalogue."""
        terms = tuple(words(typed))
        ways = [way for one in short for way in self._reached(typed, one)]
        if not ways or len(typed) < MIN_LETTERS or len({one.target for one in short}) > MAX_NAMESAKES:
            return False
        fields = tuple((name, 1.0) for name in sorted(self._searched))
        as_words = Phrase(terms, fields, 1.0) if len(terms) > 1 else Word(terms[0], fields, 1.0)
        other_uses = self._lookups.index.count(All((as_words,), excluded=tuple(way.query() for way in ways)))
        if other_uses > MAX_OTHER_USES:
            return False
        if any(one.relation == "surname" for one in short):
            return not self._lookups.people["author", terms] and not is_a_word(typed)
        return not other_uses or not is_a_word(typed)

    def _followed(self, typed: str, references: list[CompiledReference]) -> list[FollowedReference]:
        """The ways to records. Those under the patron's own term stay ahead of any reached by less than *voir*."""
        own = [one for one in references if one.relation == "preferred"]
        followed = [way for one in references if one not in own for way in self._reached(typed, one)]
        weaker = [way for way in followed if way.compiled.relation != "see"]
        if not weaker:
            return followed
        for one in own or [CompiledReference(typed, typed, "preferred", weaker[0].compiled.kind)]:
            followed += self._reached(typed, one)
        floor = max(way.score / WORTH[way.compiled.relation] for way in weaker)
        for way in followed:
            if way.compiled.relation in ("preferred", "see"):
                way.score = max(way.score, floor)
        return followed

    def _reached(self, typed: str, reference: CompiledReference) -> list[FollowedReference]:
        """A way for each column in which the reference's target has records, scored by how rare those are."""
        size = self._lookups.index.size
        ways = []
        for column, buckets in self._buckets(reference).items():
            if count := min(sum(bucket.count for bucket in buckets), size):
                rarity = math.log(1 + (size - count + 0.5) / (count + 0.5))
                keys = tuple(bucket.key for bucket in buckets)
                score = WELL_PLACED * rarity * WORTH[reference.relation]
                ways.append(FollowedReference(typed, reference, column, keys, score))
        return ways

    def _buckets(self, reference: CompiledReference) -> dict[str, list[Bucket]]:
        """By column, the keys under which the reference's target is filed."""
        index = self._lookups.index
        labels = {reference.target, bare_name(reference.target)} if reference.kind == "name" else {reference.target}
        found: dict[str, list[Bucket]] = {}
        if "subject" in self._searched:
            found["concept"] = [one for label in labels for one in self._lookups.references.concept_buckets(label)]
        if "author" in self._searched and reference.kind == "name":
            found["author"] = list(index.buckets("author", list(map(heading_key, labels))).values())
        if "uniform_title" in self._searched and reference.kind == "title":
            found["title"] = _editions(index, reference.target)
        return found


def _editions(index: Index, uniform_title: str) -> list[Bucket]:
    """The keys of a uniform title, alone or with a language or a date after it."""
    key = heading_key(uniform_title)
    longer = index.commonest("title", key.partition(QUALIFIER)[0] + " ", 50)
    qualified = [one for one in longer if one.label.startswith((f"{uniform_title} (", f"{uniform_title}."))]
    return [*index.buckets("title", [key]).values(), *qualified]
