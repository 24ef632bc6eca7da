"""Steps that find other ways to write the words: numbers, abbreviations, and words joined or split."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from indexer.text.ampersands import spelt_out
from indexer.text.numerals import FROM_ROMAN, ROMAN
from indexer.text.tables import SMALL_WORDS
from indexer.text.words import words
from opac.search.request.model import Respelling
from opac.search.request.reader import Reader
from opac.search.request.tokens import Token

Terms = tuple[str, ...]

NUMBER_LIBRARIES = ("num2words", "text_to_num")
"""They are imported when a search first has a number, unless a server has done so beforehand."""
_LANGUAGES = ("fr", "en")
"""Those in which numbers are read and spelt."""
_MAX_NUMBER_WORDS = 7
_MAX_ORDINAL_WORDS = 3
_MAX_DIGITS = 9
_MAX_ROMAN = 39
"""Beyond it, Roman numerals look like words and initials: `l`, `cd`, `mi`."""
_FIGURE_WITH_ENDING = re.compile(r"([0-9]{1,2}|[ivx]+?)([a-z]{1,4})")
_THOUSANDS = re.compile("[0-9]{3}")
_MAX_ABBREVIATED_WORDS = 3
_RARE = 20
"""A word found less often than this, or in under one record in 200, may be two words run together."""
_MAX_JOINED = 20
"""Letters in a word that may be two run together."""


class _Number(NamedTuple):
    """A number that some tokens write."""

    end: int
    """The place after its last token."""
    value: int
    is_ordinal: bool = False


def _offer(reader: Reader, offers: list[Respelling]) -> None:
    """Adds to the request those respellings that differ from what was typed, and whose words the catalogue has."""
    if not offers:
        return
    frequencies = reader.lookups.frequencies([term for offer in offers for term in offer.terms])
    for offer in offers:
        as_typed = tuple(term for token in offer.tokens for term in token.terms)
        if offer.terms != as_typed and all(frequencies[term] for term in offer.terms):
            reader.request.respellings.append(offer)


def ampersands(reader: Reader) -> None:
    """Respells `boule & bill` as `boule et bill`."""
    if "&" not in reader.request.q:
        return
    for place, pair in enumerate(pairwise(reader.tokens)):
        if reader.is_free(place) and reader.is_free(place + 1):
            spellings = spelt_out(reader.request.typed(list(pair)))
            _offer(reader, [Respelling(list(pair), tuple(words(text))) for text in spellings])


def numbers(reader: Reader) -> None:
    """Respells the numbers of `louis 14`, `19e siècle`, `3 mousquetaires` and `20000 lieues`."""
    place = 0
    while place < len(reader.tokens):
        number = _number_at(reader, place) if reader.is_free(place) else None
        if number is None:
            place += 1
        else:
            _offer(reader, _number_respellings(reader, place, number))
            place = number.end


def _number_respellings(reader: Reader, start: int, number: _Number) -> list[Respelling]:
    """The ways to write the number that starts at a place. One under 100 counts only beside the same word."""
    tokens = reader.tokens[start : number.end]
    cardinals = _cardinals(number.value)
    if number.value >= 100:
        return [Respelling(tokens, terms) for terms in cardinals]

    ordinals = _ordinals(reader, number.value)
    before = _neighbour(reader, start - 1)
    after = _neighbour(reader, number.end)
    if before or after:
        roman = [(ROMAN[number.value],)] if number.value in ROMAN else []
        return [Respelling(tokens, terms, _beside(before, terms, after)) for terms in ordinals + cardinals + roman]

    # With no neighbour to check them by, a single digit or a cardinal typed alone would find too much.
    if number.value < 10 or (len(reader.tokens) == 1 and not number.is_ordinal):
        return []
    return [Respelling(tokens, terms) for terms in (ordinals if number.is_ordinal else cardinals)]


def _neighbour(reader: Reader, place: int) -> Terms:
    """The terms of the token at a place, or none if it is small, taken or absent."""
    return reader.tokens[place].terms if reader.is_free(place) and not reader.is_small(place) else ()


def _beside(before: Terms, terms: Terms, after: Terms) -> tuple[Terms, ...]:
    """The phrases that some terms make with each neighbour that they have."""
    phrases = []
    if before:
        phrases.append(before + terms)
    if after:
        phrases.append(terms + after)
    return tuple(phrases)


@lru_cache(maxsize=2000)
def _cardinals(number: int) -> list[Terms]:
    """The ways to write a cardinal: `20000`, `20 000`, `vingt mille`, `twenty thousand`."""
    from num2words import num2words

    forms = [(str(number),), tuple(f"{number:,}".split(","))]
    is_a_year = 1100 <= number < 2100 and number != 2000  # Nobody catalogues a year in words.
    if number < 10**_MAX_DIGITS and not is_a_year:
        forms += (tuple(words(num2words(number, lang=language))) for language in _LANGUAGES)
    return list(dict.fromkeys(forms))


def _ordinals(reader: Reader, number: int) -> list[Terms]:
    """The ways to write an ordinal: `19e`, `19th`, `xixe`, `dix-neuvième`."""
    figures = [str(number), ROMAN[number]] if number in ROMAN else [str(number)]
    endings = sorted(reader.phrasebook.terms["ordinal_endings"])
    with_endings = [figure + ending for figure in figures for ending in endings]
    # Two letters, such as `le`, are more often a word than a Roman ordinal.
    in_figures: list[Terms] = [
        (term,) for term in with_endings if len(term) > 2 or term[0].isdigit() or term in ("ve", "xe")
    ]
    in_words = [terms for terms, value in reader.phrasebook.ordinals.items() if value == number]
    return in_figures + in_words


def _number_at(reader: Reader, start: int) -> _Number | None:
    """The longest number that starts at a place, however it is written."""
    limit = min(reader.end_of_free_words(start), start + _MAX_NUMBER_WORDS)
    return (
        _ordinal_in_words(reader, start, limit)
        or _cardinal_in_figures(reader, start, limit)
        or _cardinal_in_words(reader, start, limit)
        or _roman_numeral(reader, start)
        or _ordinal_in_figures(reader, start)
    )


def _ordinal_in_words(reader: Reader, start: int, limit: int) -> _Number | None:
    """A number such as `dix-neuvième`, which starts at a place and ends by `limit`."""
    for end in range(min(limit, start + _MAX_ORDINAL_WORDS), start, -1):
        if value := reader.phrasebook.ordinals.get(tuple(reader.terms(start, end))):
            return _Number(end, value, is_ordinal=True)
    return None


def _cardinal_in_figures(reader: Reader, start: int, limit: int) -> _Number | None:
    """A number such as `14` or `20 000`, which starts at a place and ends by `limit`."""
    token = reader.tokens[start]
    if not token.terms[0].isdecimal():
        return None
    end = start + 1
    if len(token.terms[0]) <= 3:
        while end < limit and _THOUSANDS.fullmatch(reader.tokens[end].terms[0]):
            end += 1
    digits = "".join(reader.terms(start, end))
    may_be_an_identifier = token.kind != "word" and not digits.endswith("000")
    if len(digits) > _MAX_DIGITS or may_be_an_identifier:
        return None
    return _Number(end, int(digits))


def _cardinal_in_words(reader: Reader, start: int, limit: int) -> _Number | None:
    """A number such as `vingt mille`, which starts at a place and ends by `limit`."""
    term = reader.tokens[start].terms[0]
    if term not in reader.phrasebook.terms["numerals"] and term not in reader.phrasebook.terms["large_numerals"]:
        return None
    for end in range(limit, start, -1):
        value = _value_of_words(reader.terms(start, end))
        is_an_article = value == 1 and end == start + 1 and term != "one"  # un, une
        if value and not is_an_article:
            return _Number(end, value)
    return None


def _value_of_words(terms: list[str]) -> int | None:
    """The number that these terms spell in French or English, or None."""
    from text_to_num import text2num

    for language in _LANGUAGES:
        try:
            return int(text2num(" ".join(terms), language))
        except ValueError:
            continue
    return None


def _roman_numeral(reader: Reader, place: int) -> _Number | None:
    """A number such as `XIV` at a place, unless it is the first word."""
    value = FROM_ROMAN.get(reader.tokens[place].terms[0])
    if value is None or value > _MAX_ROMAN or place == 0:
        return None
    return _Number(place + 1, value)


def _ordinal_in_figures(reader: Reader, place: int) -> _Number | None:
    """A number such as `19e` or `XIXe` at a place. `vie` is a word, and not the sixth."""
    term = reader.tokens[place].terms[0]
    if term == "vie" or not _FIGURE_WITH_ENDING.fullmatch(term):
        return None
    for ending in reader.phrasebook.terms["ordinal_endings"]:
        if not term.endswith(ending):
            continue
        figure = term.removesuffix(ending)
        value = int(figure) if figure.isdecimal() else FROM_ROMAN.get(figure)
        if value:
            return _Number(place + 1, value, is_ordinal=True)
    return None


def spans_of_years(reader: Reader) -> None:
    """Respells each of `14-18`, `1914-18` and `1914-1918` as the others."""
    for start in filter(reader.is_free, range(len(reader.tokens))):
        # A token of the kind `number` holds both years.
        end = start + 1 if reader.tokens[start].kind == "number" else start + 2
        terms = reader.terms(start, end)
        if len(terms) == 2 and "".join(terms).isdecimal() and reader.is_free(end - 1):
            _offer(reader, [Respelling(reader.tokens[start:end], form) for form in _forms_of_span(*terms)])


def _forms_of_span(first: str, last: str) -> Iterator[Terms]:
    """The ways to write a span of years within one century. Two short years are taken to be of the 1900s."""
    if len(first) == 2 and len(last) == 2 and first < last:
        yield f"19{first}", f"19{last}"
    elif len(first) == 4 and len(last) in (2, 4):
        century, short_first, short_last = first[:2], first[2:], last[-2:]
        in_same_century = len(last) == 2 or last.startswith(century)
        if in_same_century and short_first < short_last:
            yield first, century + short_last
            yield first, short_last
            if century == "19":
                yield short_first, short_last


def abbreviations(reader: Reader) -> None:
    """Respells the forms that the wording lists as the same, such as `st` and `saint`."""
    for start in filter(reader.is_free, range(len(reader.tokens))):
        last_end = min(start + _MAX_ABBREVIATED_WORDS, len(reader.tokens))
        for end in range(start + 1, last_end + 1):
            if others := reader.phrasebook.same.get(tuple(reader.terms(start, end))):
                _offer(reader, [Respelling(reader.tokens[start:end], other) for other in others])


def joined_or_split(reader: Reader) -> None:
    """Respells one word as two, for `aujourdhui`, and two words as one, for `week end`.

    If what was typed makes sense as it is and a small word is involved, the respelling counts only in a name:
    `de voir` must not find `devoir`.
    """
    tokens = [
        token
        for place, token in enumerate(reader.tokens)
        if reader.is_free(place) and token.kind == "word" and token.terms[0].isalnum()
    ]
    frequencies = reader.lookups.frequencies([token.terms[0] for token in tokens])
    small_words = reader.phrasebook.small_words
    rare_under = max(_RARE, reader.lookups.index.size // 200)
    offers: list[Respelling] = []
    for token in tokens:
        term = token.terms[0]
        if 3 < len(term) <= _MAX_JOINED and frequencies[term] < rare_under:
            offers += _splits(token, small_words, is_known=frequencies[term] > 0)
    for first, second in pairwise(tokens):
        gap = reader.request.q[first.end : second.start]
        are_adjacent = len(gap) == 1 and reader.text_of[first] is reader.text_of[second]
        if not are_adjacent or (first.typed + second.typed).isdigit():
            continue
        has_small_word = not small_words.isdisjoint(first.terms + second.terms)
        names_only = has_small_word and gap != "-" and frequencies[second.terms[0]] > 0
        offers.append(Respelling([first, second], (first.terms[0] + second.terms[0],), names_only=names_only))
    _offer(reader, offers)


def _splits(token: Token, small_words: frozenset[str], is_known: bool) -> Iterator[Respelling]:
    """The ways to cut a word in two. `is_known` says that the catalogue has it whole, so that few cuts are likely."""
    term = token.terms[0]
    for cut in range(1, len(term) - 1):
        head, tail = term[:cut], term[cut:]
        has_small_half = len(head) < 3 or len(tail) < 3 or head in small_words or tail in small_words
        if not (is_known and has_small_half):
            yield Respelling([token], (head, tail))
        elif head in SMALL_WORDS and len(tail) > 3:  # Lafontaine
            yield Respelling([token], (head, tail), names_only=True)
