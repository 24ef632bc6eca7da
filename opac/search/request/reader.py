"""The state that the steps of reading share: the request so far, and the words that no step has taken."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from indexer.engine.query import Bucket
from indexer.settings.wording import FacetWords
from opac.search.request.lookups import Lookups
from opac.search.request.model import Reading, Request
from opac.search.request.phrasebook import Pattern, plain
from opac.search.request.syntax import texts
from opac.search.request.tokens import Token, terms_of

_TAKEN = "_"
"""Stands for a token that is not free, so that no pattern matches it."""
_PAUSES = frozenset(",.;:!?،")


class Span(NamedTuple):
    """The tokens from the place `start` to just before `end`, and the numbers that a pattern found in them."""

    start: int
    end: int
    numbers: tuple[int, ...] = ()

    @property
    def reading_order(self) -> tuple[int, int]:
        """A key that sorts spans from the left, and the longest first."""
        return self.start, -self.end


class Reader:
    """A request that is being read, with ways to find the wording's phrases in it.

    A *place* is the index of a token. A token is *free* until a step takes it; quoted and truncated words never are.
    A *key* names a list of phrases in `config/wording`. In `jazz publié avant 1996`:

        reader.find("before")           # [Span(2, 4, (1996,))]
        reader.before("published", 2)   # 1, where `publié` starts
        reader.before("published", 1)   # 1, the place given: no such phrase ends there
    """

    def __init__(self, request: Request, lookups: Lookups) -> None:
        self.request = request
        self.tokens = request.tokens
        self.lookups = lookups
        self.phrasebook = lookups.phrasebook
        self.text_of = {token: text for text in texts(request.tree) for token in text.tokens}
        """The part of the query's syntax that each token is in."""
        self._words = [self._word_at(place) for place in range(len(self.tokens))]
        """Each token as patterns see it."""
        self._lay_out()

    def _word_at(self, place: int) -> str:
        """The token at a place as patterns see it: in the singular, and in figures if it is an age (`six ans`)."""
        token = self.tokens[place]
        if self.text_of[token].quoted or token.kind == "prefix":
            return _TAKEN
        following = self.token_at(place + 1)
        is_an_age = following is not None and following.terms[0] in self.phrasebook.terms["years_old"]
        if is_an_age and token.terms in self.phrasebook.numerals:
            return str(self.phrasebook.numerals[token.terms])
        return plain(token.terms)

    def _lay_out(self) -> None:
        """Joins the words into the line that patterns are matched on, and forgets earlier matches."""
        self._line = " ".join(self._words) + " "
        self._matches: dict[Pattern, list[Span]] = {}
        self._offsets = list(accumulate((len(word) + 1 for word in self._words), initial=0))
        self._place_at_offset = {offset: place for place, offset in enumerate(self._offsets)}
        # What a pattern's anchors may be: a word, `#` for a number, and the `s` of `1960s`.
        self._anchors = {*self._line.split(), *(word.lstrip("0123456789") or "#" for word in self._words)}

    def token_at(self, place: int) -> Token | None:
        """The token at a place, free or not. None outside the request."""
        return self.tokens[place] if 0 <= place < len(self.tokens) else None

    def is_free(self, place: int) -> bool:
        """Whether there is a token at a place that a step may still read."""
        return 0 <= place < len(self.tokens) and self._words[place] != _TAKEN

    def is_small(self, place: int) -> bool:
        """Whether there is a free token at a place, and it is a small word such as `de`."""
        return self.is_free(place) and self.tokens[place].small

    def end_of_free_words(self, place: int) -> int:
        """The first place from this one on that has no free token."""
        while self.is_free(place):
            place += 1
        return place

    def terms(self, start: int, end: int) -> list[str]:
        """The terms of the tokens from one place to just before another."""
        return terms_of(self.tokens[start:end])

    def authors_named(self, terms: list[str]) -> list[Bucket]:
        """The catalogue's authors of whom these terms are the whole name, the surname, or that with initials."""
        return self.lookups.people["author", tuple(terms)]

    def find(self, what: str | Pattern) -> list[Span]:
        """The free spans that a key of the wording, or a pattern, matches: from the left, and the longest first."""
        pattern = self.phrasebook.patterns[what] if isinstance(what, str) else what
        if pattern.anchors.isdisjoint(self._anchors):
            return []
        if pattern not in self._matches:
            self._matches[pattern] = self._match(pattern)
        return self._matches[pattern]

    def _match(self, pattern: Pattern) -> list[Span]:
        """The spans of whole tokens that a pattern matches, in reading order."""
        spans = set()
        for expression in pattern.expressions:
            for start, offset in enumerate(self._offsets):
                found = expression.match(self._line, offset)
                if found and found[0] and found.end() in self._place_at_offset:
                    numbers = tuple(int(digits[:9]) for digits in found.groups() if digits)
                    spans.add(Span(start, self._place_at_offset[found.end()], numbers))
        return sorted(spans, key=lambda span: span.reading_order)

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

    def back_past(self, place: int, *keys: str) -> int:
        """The first place from this one back where none of the keys' matches ends."""
        while (earlier := min(self.before(key, place) for key in keys)) < place:
            place = earlier
        return place

    def is_listed(self, place: int, key: str) -> bool:
        """Whether a phrase of a key starts at a place."""
        return self.after(key, place) > place

    def follows_a_pause(self, place: int) -> bool:
        """Whether a comma, a full stop or the like comes just before a place."""
        if not 0 < place < len(self.tokens):
            return False
        return not _PAUSES.isdisjoint(self.request.q[self.tokens[place - 1].end : self.tokens[place].start])

    def start_of_person(self, place: int) -> int:
        """The start of words such as `mon fils qui a` or `elle` that end at a place, or that place."""
        start = place
        while True:
            before_links = self.back_past(start, "person_links", "age")
            earlier = min(self.before("people", before_links), self.before("speakers", before_links))
            if earlier == before_links:
                return self.before("possessives", start) if start < place else place
            start = earlier

    def facet_words(self, key: str) -> Iterator[tuple[Span, FacetWords]]:
        """Each span that names one of the wording's `kinds` or `qualities`, with its entry, in reading order.

        A span that the caller takes meanwhile is skipped. For the same span, the entry listed first comes first.
        """
        by_anchor = self.phrasebook.facet_words[key]
        candidates = {}
        for anchor in self._anchors:
            for rank, pattern, entry in by_anchor.get(anchor, ()):
                candidates[rank] = pattern, entry
        matches = [
            (span, entry) for _rank, (pattern, entry) in sorted(candidates.items()) for span in self.find(pattern)
        ]
        for span, entry in sorted(matches, key=lambda match: match[0].reading_order):
            if self.all_free(span):
                yield span, entry

    def all_free(self, span: Span) -> bool:
        """Whether every place of a span has a free token."""
        return all(map(self.is_free, range(span.start, span.end)))

    def withdraw(self, tokens: list[Token]) -> None:
        """Takes these tokens, so that no later step reads them. This alone does not leave them out of the search."""
        if not tokens:
            return
        taken = set(tokens)
        self._words = [_TAKEN if token in taken else word for token, word in zip(self.tokens, self._words, strict=True)]
        self._lay_out()

    def set_aside(self, tokens: list[Token]) -> None:
        """Leaves these tokens out of the search, except the small words, which are never required. They stay free."""
        self.request.aside.update(token for token in tokens if not token.small)

    def understand(self, reading: Reading) -> None:
        """Adds a facet's reading to the request, and takes its tokens."""
        self.request.understood.append(reading)
        self.withdraw(reading.tokens)

    def follows_a_reading(self, place: int) -> bool:
        """Whether words that were understood as a facet end just before a place."""
        return place > 0 and any(reading.tokens[-1] is self.tokens[place - 1] for reading in self.request.understood)

    @property
    def kinds_read(self) -> list[Reading]:
        """The readings so far that name a type or a genre."""
        return [reading for reading in self.request.understood if reading.is_kind]

    @property
    def has_kind(self) -> bool:
        """Whether a type or a genre has been read."""
        return bool(self.kinds_read)

    @property
    def significant(self) -> list[int]:
        """The places of the words that are left to be searched, small words apart."""
        left_out = set(self.request.aside)
        for reading in self.request.understood:
            if reading.effect != "also":
                left_out.update(reading.tokens)
        return [place for place, token in enumerate(self.tokens) if not token.small and token not in left_out]
