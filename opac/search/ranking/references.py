"""Finds the vocabulary's forms in a query. A form counts only whole, and the longest one wins."""

import math
from dataclasses import dataclass

from indexer.engine.query import Boost, Bucket, Keys, Query
from indexer.generations.generation import Generation
from indexer.text.keys import QUALIFIER, concept_key, heading_key, loose_key, same_accents
from indexer.text.words import words
from indexer.vocabulary.model import Pointer
from indexer.vocabulary.names import bare_name
from opac.search.request.tokens import Token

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
class Route:
    """One way from the patron's words to records."""

    typed: str
    pointer: Pointer
    column: str
    keys: tuple[str, ...]
    score: float
    """What a well-placed word as rare as the heading would get."""

    def query(self) -> Query:
        return Boost(Keys(self.column, self.keys), self.score)

    @property
    def kind(self) -> str:
        return "see" if self.pointer.relation == "surname" else self.pointer.relation

    @property
    def news(self) -> bool:
        """Whether the patron needs to be told."""
        same = loose_key(words(self.typed)) == loose_key(words(self.pointer.target))
        return self.pointer.relation != "preferred" and not same


@dataclass
class Span:
    start: int
    end: int
    routes: list[Route]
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


def find_spans(generation: Generation, tokens: list[Token], searched: set[str], narrower: bool) -> list[Span]:
    if generation.vocabulary.empty or not searched & {"subject", "author", "uniform_title"}:
        return []
    forms = _forms(tokens)
    pointers = generation.vocabulary.pointers(list(forms))
    known = [(start, end, listed) for form, listed in pointers.items() for start, end in forms[form]]
    spans: list[Span] = []
    for start, end, listed in sorted(known, key=lambda found: (found[0] - found[1], found[0])):
        if any(start < span.end and span.start < end for span in spans):
            continue
        typed = _typed(tokens[start:end])
        fitting = _fitting(listed, typed, searched)
        about = [pointer for pointer in fitting if pointer.kind == "subject" and "subject" in searched]
        subjects = list(dict.fromkeys(pointer.target for pointer in about))
        if narrower:
            below = (label for subject in subjects for label in narrower_terms(generation, subject))
            fitting += (Pointer(typed, label, "narrower", "subject") for label in dict.fromkeys(below))
        routes = _followed(generation, typed, fitting, searched)
        # A known form keeps its words to itself, even when it heads no record.
        if routes or any(pointer.relation != "translation" for pointer in about):
            spans.append(Span(start, end, routes, subjects))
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


def _fitting(pointers: list[Pointer], typed: str, searched: set[str]) -> list[Pointer]:
    fitting = [pointer for pointer in pointers if pointer.kind == "name" or same_accents(pointer.form, typed)]
    # A surname alone is followed only in a search for an author, and only if it is a rare one.
    if "subject" in searched or sum(pointer.relation == "surname" for pointer in fitting) > _MAX_NAMESAKES:
        return [pointer for pointer in fitting if pointer.relation != "surname"]
    return fitting


def _followed(generation: Generation, typed: str, pointers: list[Pointer], searched: set[str]) -> list[Route]:
    leading = (pointer for pointer in pointers if pointer.relation != "preferred")
    routes = [route for pointer in leading for route in _routes(generation, typed, pointer, searched)]
    # Records under the patron's own term stay ahead of those reached by anything weaker than *voir*.
    if weaker := [route for route in routes if route.pointer.relation != "see"]:
        own = [pointer for pointer in pointers if pointer.relation == "preferred"]
        for pointer in own or [Pointer(typed, typed, "preferred", weaker[0].pointer.kind)]:
            routes += _routes(generation, typed, pointer, searched)
        floor = max(route.score / _WORTH[route.pointer.relation] for route in weaker)
        for route in routes:
            if route.pointer.relation in ("preferred", "see"):
                route.score = max(route.score, floor)
    return routes


def _typed(tokens: list[Token]) -> str:
    elided = (token.small and token.terms[0] in ("l", "d", "qu") for token in tokens)
    return "".join(token.typed + ("’" if cut else " ") for token, cut in zip(tokens, elided, strict=True)).strip()


def _routes(generation: Generation, typed: str, pointer: Pointer, searched: set[str]) -> list[Route]:
    index, found = generation.index, dict[str, list[Bucket]]()
    labels = {pointer.target, bare_name(pointer.target)} if pointer.kind == "name" else {pointer.target}
    if "subject" in searched:
        found["concept"] = [bucket for label in labels for bucket in concept_buckets(generation, label)]
    if "author" in searched and pointer.kind == "name":
        found["author"] = list(index.buckets("author", list(map(heading_key, labels))).values())
    if "uniform_title" in searched and pointer.kind == "title":
        key = heading_key(pointer.target)
        later_editions = index.commonest("title", key.partition(QUALIFIER)[0] + " ", 50)
        found["title"] = list(index.buckets("title", [key]).values()) + [
            bucket
            for bucket in later_editions
            if bucket.label.startswith((f"{pointer.target} (", f"{pointer.target}."))
        ]
    routes = []
    for column, buckets in found.items():
        if count := min(sum(bucket.count for bucket in buckets), index.size):
            idf = math.log(1 + (index.size - count + 0.5) / (count + 0.5))
            keys = tuple(bucket.key for bucket in buckets)
            routes.append(Route(typed, pointer, column, keys, 1.5 * idf * _WORTH[pointer.relation]))
    return routes
