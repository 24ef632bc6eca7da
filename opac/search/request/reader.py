"""The state that the steps of reading share: the request so far, and the words that no step has taken."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from indexer.settings.wording import FacetWords
from opac.search.request.lookups import Lookups
from opac.search.request.model import Reading, Request
from opac.search.request.phrasebook import Pattern, plain
from opac.search.request.syntax import texts
from opac.search.request.tokens import Token

_GONE = "_"


class Span(NamedTuple):
    """Places among the tokens, and the numbers found there."""

    start: int
    end: int
    numbers: tuple[int, ...] = ()


class Reader:
    def __init__(self, request: Request, known: Lookups) -> None:
        self.request, self.lookups, self.phrasebook, self.tokens = request, known, known.phrasebook, request.tokens
        self.text_of = {token: text for text in texts(request.tree) for token in text.tokens}
        self._plain = [_GONE if self.text_of[t].quoted or t.kind == "prefix" else plain(t.terms) for t in self.tokens]
        for place, token in enumerate(self.tokens[:-1]):
            if self.tokens[place + 1].terms[0] in self.phrasebook.terms["years_old"] and self.is_free(place):
                self._plain[place] = str(self.phrasebook.numerals.get(token.terms, self._plain[place]))
        self._lay_out()

    def _lay_out(self) -> None:
        self._line = " ".join(self._plain) + " "
        self._found: dict[Pattern, list[Span]] = {}
        self._offsets = list(accumulate((len(word) + 1 for word in self._plain), initial=0))
        self._places = {offset: place for place, offset in enumerate(self._offsets)}
        self._present = {*self._line.split(), *(word.lstrip("0123456789") or "#" for word in self._plain)}

    def is_free(self, place: int) -> bool:
        return 0 <= place < len(self.tokens) and self._plain[place] != _GONE

    def is_small(self, place: int) -> bool:
        return self.is_free(place) and self.tokens[place].small

    def terms(self, start: int, end: int) -> list[str]:
        return [term for token in self.tokens[start:end] for term in token.terms]

    def find(self, what: str | Pattern) -> list[Span]:
        """Where a key of the wording, or a pattern, matches: from the left, and the longest first."""
        pattern = self.phrasebook.patterns[what] if isinstance(what, str) else what
        if pattern.anchors.isdisjoint(self._present):
            return []
        if pattern not in self._found:
            self._found[pattern] = self._match(pattern)
        return self._found[pattern]

    def _match(self, pattern: Pattern) -> list[Span]:
        spans = {
            Span(start, self._places[found.end()], tuple(int(number[:9]) for number in found.groups() if number))
            for expression in pattern.expressions
            for start, offset in enumerate(self._offsets)
            if (found := expression.match(self._line, offset)) and found[0] and found.end() in self._places
        }
        return sorted(spans, key=lambda span: (span.start, -span.end))

    def after(self, key: str, place: int) -> int:
        """The end of the longest match that starts at a place, or that place."""
        return next((span.end for span in self.find(key) if span.start == place), place)

    def before(self, key: str, place: int) -> int:
        """The start of the longest match that ends at a place, or that place."""
        return next((span.start for span in self.find(key) if span.end == place), place)

    def past(self, place: int, *keys: str) -> int:
        """The first place from this one on where none of the keys matches."""
        while (onward := max(self.after(key, place) for key in keys)) > place:
            place = onward
        return place

    def facet_words(self, key: str) -> Iterator[tuple[Span, FacetWords]]:
        """Like `find`, for `kinds` or `qualities`. What gets taken meanwhile is skipped."""
        by_anchor = self.phrasebook.facet_words[key]
        tried = {rank: (pattern, entry) for word in self._present for rank, pattern, entry in by_anchor.get(word, ())}
        found = [(span, entry) for _rank, (pattern, entry) in sorted(tried.items()) for span in self.find(pattern)]
        for span, entry in sorted(found, key=lambda one: (one[0].start, -one[0].end)):
            if self.all_free(span):
                yield span, entry

    def all_free(self, span: Span) -> bool:
        return all(map(self.is_free, range(span.start, span.end)))

    def withdraw(self, tokens: list[Token]) -> None:
        """No later step reads them."""
        if not tokens:
            return
        gone = set(tokens)
        self._plain = [_GONE if token in gone else word for token, word in zip(self.tokens, self._plain, strict=True)]
        self._lay_out()

    def understand(self, reading: Reading) -> None:
        self.request.understood.append(reading)
        self.withdraw(reading.tokens)

    def follows_a_reading(self, place: int) -> bool:
        return place > 0 and any(reading.tokens[-1] is self.tokens[place - 1] for reading in self.request.understood)

    @property
    def has_kind(self) -> bool:
        return any(reading.is_kind for reading in self.request.understood)

    @property
    def significant(self) -> list[int]:
        """The places of the words that are left to be searched."""
        taken = self.request.aside.union(*(r.tokens for r in self.request.understood if r.effect != "also"))
        return [place for place, token in enumerate(self.tokens) if not token.small and token not in taken]
