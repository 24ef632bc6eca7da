"""Steps that find other ways to write the words: numbers, abbreviations, and words joined or split."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from indexer.text.numerals import FROM_ROMAN, ROMAN
from indexer.text.tables import SMALL_WORDS
from indexer.text.words import words
from opac.search.request.model import Respelling
from opac.search.request.reader import Reader

Terms = tuple[str, ...]

_LANGUAGES = ("fr", "en")
_MAX_SPELT = 7
"""Words in a number."""
_ORDINAL = re.compile(r"([0-9]{1,2}|[ivx]+?)([a-z]{1,4})")
_ROMAN_UP_TO = 39
_RARE = 20
"""A word found less often than this, or in under one record in 200, may be two words run together."""
_MAX_JOINED = 20


def _offer(reader: Reader, offers: list[Respelling]) -> None:
    """Only those whose words the catalogue has."""
    found = reader.lookups.frequencies([term for offer in offers for term in offer.terms])
    for offer in offers:
        if all(map(found.__getitem__, offer.terms)) and offer.terms != tuple(t for k in offer.tokens for t in k.terms):
            reader.request.respellings.append(offer)


@lru_cache(maxsize=2000)
def _cardinals(number: int) -> list[Terms]:
    from num2words import num2words

    forms = [(str(number),), tuple(f"{number:,}".split(","))]
    if number < 10**9 and not (1100 <= number < 2100 and number % 1000):  # Nobody catalogues a year in words.
        forms += (tuple(words(num2words(number, lang=language))) for language in _LANGUAGES)
    return list(dict.fromkeys(forms))


def _ordinals(reader: Reader, number: int) -> list[Terms]:
    figures = [str(number), *([ROMAN[number]] if number in ROMAN else [])]
    ended = [(figure + ending,) for figure in figures for ending in sorted(reader.phrasebook.terms["ordinal_endings"])]
    return [form for form in ended if len(form[0]) > 2 or form[0][0].isdigit() or form[0] in ("ve", "xe")] + [
        terms for terms, value in reader.phrasebook.ordinals.items() if value == number
    ]


def _spelt(terms: list[str]) -> int | None:
    from text_to_num import text2num

    for language in _LANGUAGES:
        try:
            return int(text2num(" ".join(terms), language))
        except ValueError:
            continue
    return None


def _number_at(reader: Reader, start: int) -> tuple[int, int, bool] | None:
    """Its end, its value, and whether it is an ordinal."""
    book, token = reader.phrasebook, reader.tokens[start]
    term = token.terms[0]
    limit = next(
        place
        for place in range(start, start + _MAX_SPELT + 1)
        if not reader.is_free(place) or place == start + _MAX_SPELT
    )
    for end in range(min(limit, start + 3), start, -1):
        if value := book.ordinals.get(tuple(reader.terms(start, end))):
            return end, value, True
    if term.isdecimal():
        groups = range(start + 1, limit) if len(term) < 4 else ()
        end = next(
            (at for at in groups if not re.fullmatch("[0-9]{3}", reader.tokens[at].terms[0])),
            limit if groups else start + 1,
        )
        digits = "".join(reader.terms(start, end))
        return (
            (end, int(digits), False) if len(digits) < 10 and (token.kind == "word" or digits.endswith("000")) else None
        )
    if term in book.terms["numerals"] or term in book.terms["large_numerals"]:
        for end in range(limit, start, -1):
            if (value := _spelt(reader.terms(start, end))) and (value > 1 or end > start + 1 or term == "one"):
                return end, value, False
    if FROM_ROMAN.get(term, 99) <= _ROMAN_UP_TO and start > 0:
        return start + 1, FROM_ROMAN[term], False
    for ending in book.terms["ordinal_endings"] if _ORDINAL.fullmatch(term) and term != "vie" else ():
        figure = term.removesuffix(ending)
        if figure != term and (value := int(figure) if figure.isdecimal() else FROM_ROMAN.get(figure)):
            return start + 1, value, True
    return None


def numbers(reader: Reader) -> None:
    """`louis 14`, `19e siècle`, `3 mousquetaires`, `20000 lieues`. A small number counts only beside the same word."""
    tokens, place = reader.tokens, 0
    while place < len(tokens):
        start, found = place, _number_at(reader, place) if reader.is_free(place) else None
        place = found[0] if found else place + 1
        if not found:
            continue
        end, number, ordinal = found
        if number >= 100:
            _offer(reader, [Respelling(tokens[start:end], terms) for terms in _cardinals(number)])
            continue
        forms = _ordinals(reader, number) + _cardinals(number) + ([(ROMAN[number],)] if number in ROMAN else [])
        before, after = (
            tokens[at].terms if reader.is_free(at) and not tokens[at].small else () for at in (start - 1, end)
        )
        if before or after:
            phrases = [(terms, (before and before + terms, after and terms + after)) for terms in forms]
            offers = [Respelling(tokens[start:end], terms, tuple(filter(None, beside))) for terms, beside in phrases]
        else:
            alike = _ordinals(reader, number) if ordinal else _cardinals(number)
            offers = [
                Respelling(tokens[start:end], terms) for terms in alike if number > 9 and len(tokens) > 1 - ordinal
            ]
        _offer(reader, offers)


def _spans(first: str, last: str) -> Iterator[Terms]:
    if len(first) == 2 == len(last) and first < last:
        yield f"19{first}", f"19{last}"
    elif len(first) == 4 and len(last) in (2, 4) and first[2:] < last[-2:] and last[:-2] in ("", first[:2]):
        yield from ((first, first[:2] + last[-2:]), (first, last[-2:]))
        if first[:2] == "19":
            yield first[2:], last[-2:]


def spans_of_years(reader: Reader) -> None:
    """`14-18`, `1914-18` and `1914-1918`."""
    for start in filter(reader.is_free, range(len(reader.tokens))):
        end = start + (1 if reader.tokens[start].kind == "number" else 2)
        terms = reader.terms(start, end)
        if len(terms) == 2 and "".join(terms).isdecimal() and reader.is_free(end - 1):
            _offer(reader, [Respelling(reader.tokens[start:end], span) for span in _spans(*terms)])


def abbreviations(reader: Reader) -> None:
    """`st` and `saint`."""
    for start in filter(reader.is_free, range(len(reader.tokens))):
        for end in range(start + 1, min(start + 3, len(reader.tokens)) + 1):
            if others := reader.phrasebook.same.get(tuple(reader.terms(start, end))):
                _offer(reader, [Respelling(reader.tokens[start:end], other) for other in others])


def joined_or_split(reader: Reader) -> None:
    """`aujourdhui`, `week end`. With a small word, and if both ways are words, only in a name: not `de voir`."""
    plain = [
        t for at, t in enumerate(reader.tokens) if reader.is_free(at) and t.kind == "word" and t.terms[0].isalnum()
    ]
    found, offers = reader.lookups.frequencies([token.terms[0] for token in plain]), []
    glue = SMALL_WORDS | reader.phrasebook.terms["function_words"]
    for token in plain:
        term = token.terms[0]
        if 3 < len(term) <= _MAX_JOINED and found[term] < max(_RARE, reader.lookups.index.size // 200):
            for halves in ((term[:at], term[at:]) for at in range(1, len(term) - 1)):
                doubtful = min(map(len, halves)) < 3 or not glue.isdisjoint(halves)
                if not (found[term] and doubtful) or (halves[0] in SMALL_WORDS and len(halves[1]) > 3):
                    offers.append(Respelling([token], halves, names_only=bool(found[term]) and doubtful))
    for one, other in pairwise(plain):
        apart = reader.request.q[one.end : other.start]
        if len(apart) == 1 and reader.text_of[one] is reader.text_of[other] and not (one.typed + other.typed).isdigit():
            doubtful = not glue.isdisjoint(one.terms + other.terms) and apart != "-" and bool(found[other.terms[0]])
            offers.append(Respelling([one, other], (one.terms[0] + other.terms[0],), names_only=doubtful))
    _offer(reader, offers)
