"""Recognises the searched words in a record's text, as the engine matched them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from os.path import commonprefix

from indexer.text.stems import base_form, english_stem, french_root
from indexer.text.words import CHUNKS, WORD, Memo, fold, words, words_holding
from opac.search.ranking.clauses import Sought

_ENGLISH_PLURALS = ("xes", "ches", "shes", "sses", "oes")
_SHORT_WORD = 6
"""Beyond this length, two words that differ by a final e are forms of one: `premier` and `première`."""


def _needle(term: str, sought: Sought, roots: bool) -> str:
    """A string that every form of the term contains, to skip most text without analysing it."""
    if sought.exact or (len(term) < 3 and term.isascii()):
        return term
    if not term.isascii() or base_form(term) in ("oeil", "ciel"):
        return ""
    shared = commonprefix([term, base_form(term), english_stem(term), french_root(term) if roots else term])  # noqa: RUF071
    return shared[: max(len(shared) - 2, 3)]


def _spelt(terms: Iterable[str], exact: bool) -> str:
    """A phrase between spaces, in its base forms unless it is exact."""
    return f" {' '.join(terms if exact else map(base_form, terms))} "


class Highlighter:
    """Finds what is sought in texts. Each of `sought` has a bit, so that a set of them is a number."""

    def __init__(self, sought: Sequence[Sought], roots: bool = False) -> None:
        self.sought = sought
        self._with_roots = roots
        self._needles = tuple({_needle(max(one.terms, key=len), one, roots) for one in sought if not one.small})
        self._exact, self._forms, self._stems, self._roots = (defaultdict[str, int](int) for _ in range(4))
        self._prefixes: list[tuple[str, int]] = []
        self._phrases = [(_spelt(s.terms, s.exact), s.exact, 1 << n) for n, s in enumerate(sought) if len(s.terms) > 1]
        for number, one in enumerate(sought):
            for term in () if one.small else one.terms:
                self._exact[term] |= 1 << number
                if one.prefix:
                    self._prefixes.append((term, 1 << number))
                elif not one.exact:
                    self._forms[base_form(term)] |= 1 << number
                    self._stems[english_stem(term)] |= 1 << number
                    if roots:
                        self._roots[french_root(term)] |= 1 << number
        self._starts = tuple({term[:2] for one in sought for term in one.terms} | {"ye", "oe"})
        self._bits = Memo(partial(self._term, english=False)), Memo(partial(self._term, english=True))
        self._bits_to_mark = Memo(self._term_to_mark)
        self._with_roots = roots
        self._words_to_mark = Memo(self._searched_words)

    def _term(self, term: str, english: bool) -> int:
        """The bits of what a term of a record matches."""
        if not term.startswith(self._starts) and term.isascii():
            return 0
        bits = self._exact.get(term, 0) | self._forms.get(base_form(term), 0)
        bits |= self._stems.get(english_stem(term), 0) if english else 0
        bits |= self._roots.get(french_root(term), 0) if self._roots else 0
        for start, bit in self._prefixes:
            if term.startswith(start):
                bits |= bit
        return bits

    def _term_to_mark(self, term: str) -> int:
        """The same, in a text of unknown language. An English stem must not join `sein` and `Seine` there."""
        bare = term.removesuffix("s")
        neighbours = (bare + "e", bare + "es", bare.removesuffix("e"), bare.removesuffix("e") + "s")
        but_for_an_e = 0
        for other in () if term.endswith(_ENGLISH_PLURALS) or len(bare) > _SHORT_WORD else neighbours:
            if not other.endswith(_ENGLISH_PLURALS):
                but_for_an_e |= self._exact.get(other, 0)
        return self._bits[False][term] | self._bits[True][term] & ~but_for_an_e

    def touches(self, chunk: str) -> bool:
        """Whether a word as it is written matches something sought."""
        return any(self._bits_to_mark[term] for term in CHUNKS[chunk])

    def first_touching(self, chunks: Sequence[str]) -> int | None:
        """The place of the first of these words that `touches` something sought, if one does."""
        for place, _terms in words_holding(chunks, self._needles_of_every_term):
            if self.touches(chunks[place]):
                return place
        return None

    @cached_property
    def _needles_of_every_term(self) -> tuple[str, ...]:
        """The needles of all the words of a phrase, and not only of its longest."""
        if not self._phrases:
            return self._needles
        return tuple({_needle(term, one, self._with_roots) for one in self.sought for term in one.terms})

    def found_in(self, texts: Sequence[str], english: bool) -> list[tuple[int, int]]:
        """The places of the texts that may hold something, each with a bit for each of `sought` that it does."""
        found, known = [], self._bits[english]
        for place, terms in words_holding(texts, self._needles):
            bits = 0
            for term in terms:
                bits |= known[term]
            for phrase, exact, bit in self._phrases:
                if bits & bit and phrase not in _spelt(words(texts[place]), exact):
                    bits ^= bit
            found.append((place, bits))
        return found

    def split(self, text: str) -> list[tuple[str, bool]]:
        """The text in pieces, each with whether it is a searched word. A phrase's words count only if it is whole."""
        if not self._may_hold_a_word(text):
            return [(text, False)]
        present = sum(bits for _place, bits in self.found_in([text], True)) if self._phrases else -1
        pieces, at, offset = [], 0, 0
        for chunk in text.split(" "):
            for start, end, bits in self._words_to_mark[chunk]:
                if bits & present:
                    pieces += [(text[at : offset + start], False), (chunk[start:end], True)]
                    at = offset + end
            offset += len(chunk) + 1
        return [piece for piece in (*pieces, (text[at:], False)) if piece[0]]

    @cached_property
    def _needles_to_mark(self) -> set[str]:
        """Those of every word of a phrase, and not only of its longest."""
        return {_needle(term, one, self._with_roots) for one in self.sought if not one.small for term in one.terms}

    def _may_hold_a_word(self, text: str) -> bool:
        folded = fold(text)
        for needle in self._needles_to_mark:  # noqa: SIM110 (it runs for each word of a page, and `any` is slower)
            if needle in folded:
                return True
        return False

    def _searched_words(self, chunk: str) -> list[tuple[int, int, int]]:
        """The start, the end and the bits of each searched word in a run of text without spaces."""
        found = []
        for word in WORD.finditer(chunk) if self._may_hold_a_word(chunk) else ():
            bits = 0
            for term in CHUNKS[word[0]]:
                bits |= self._bits_to_mark[term]
            if bits:
                found.append((word.start(), word.end(), bits))
        return found
