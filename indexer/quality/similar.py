"""Near-duplicates. Only forms that share a key, or that sort side by side, are ever compared."""

import re
from collections.abc import Callable, Iterator, Mapping

from rapidfuzz.distance import OSA

from indexer.mapping.description import Description
from indexer.quality.fields import standard_number
from indexer.text.keys import heading_key, loose_key, same_accents
from indexer.text.words import words

_NEIGHBOURS = 3
_MIN_LETTERS = 10
_MIN_WORD = 6
_RARER = 3
"""A misspelling is this many times rarer than its model."""
_DIGITS = re.compile(r"[0-9]+")


def variants(uses: Mapping[str, int], established: Callable[[str], bool], names: bool = False) -> dict[str, str]:
    """Each doubtful form, with the established or commoner one that it resembles."""
    ranked = sorted(uses, key=lambda form: (not established(form), -uses[form], form.isascii(), form))
    models: dict[str, str] = {}
    found: dict[str, str] = {}
    for form in ranked:
        terms = words(form)
        model = models.setdefault(("".join(terms) if names else loose_key(terms).replace(" ", "")) or form, form)
        # Accents and number may each be a slip, but both together make another word: Retraite, Retraités.
        one_slip = form.isascii() == model.isascii() or "".join(terms) == "".join(words(model))
        alike = one_slip and same_accents(form, model) and _DIGITS.findall(form) == _DIGITS.findall(model)
        if alike and heading_key(form) != heading_key(model):
            found[form] = model
    # Two names a letter apart are often two people, unless they have the same dates.
    spelt = {" ".join(words(form)): form for form in models.values() if not names or _DIGITS.search(form)}
    for pair in _one_letter_apart([key for key in spelt if len(key) >= _MIN_LETTERS]):
        rare, common = sorted((spelt[key] for key in pair), key=lambda form: (established(form), uses[form]))
        if names or established(common) or uses[rare] * _RARER <= uses[common]:
            found.setdefault(rare, common)
    return {form: model for form, model in found.items() if not established(form)}


def _one_letter_apart(keys: list[str]) -> Iterator[tuple[str, str]]:
    for ordered in (sorted(keys), sorted(keys, key=lambda key: key[::-1])):
        for at, one in enumerate(ordered):
            for other in ordered[at + 1 : at + 1 + _NEIGHBOURS]:
                if OSA.distance(one, other, score_cutoff=1) == 1:
                    differing = set(one.split()) ^ set(other.split())
                    if all(len(word) >= _MIN_WORD and word.isalpha() for word in differing):
                        yield one, other


class Editions:
    """Remembers records by key, to recognise an edition met before."""

    def __init__(self) -> None:
        self._numbered: dict[tuple[str, str], str] = {}
        self._described: dict[tuple[str, str], tuple[str, bool]] = {}

    def earlier(self, record: Description, medium: str) -> str | None:
        title = " ".join(words(record.title))
        if not title:
            return None
        volumes = sorted({" ".join(words(series.volume)) for series in record.series} - {""})
        work = f"{title}|{record.type}|{medium}|{record.year}|{volumes}"
        valid = record.standard_numbers("isbn", "issn", "ean")
        numbers = sorted({number for one in valid if (number := _stem(standard_number(one)))})
        twins = [self._numbered.setdefault((work, number), record.id) for number in numbers]
        # The sheets of a set of maps are often described alike.
        if record.year and record.publishers and record.names and record.type != "map":
            extent = _DIGITS.findall(" ".join(area.text for area in record.areas))
            edition = f"{words(record.authors[0])}{words(record.publishers[0])}{extent}"
            twin, numbered = self._described.setdefault((work, edition), (record.id, bool(numbers)))
            if not (numbered and numbers):
                twins.append(twin)
        return next((twin for twin in twins if twin != record.id), None)


def _stem(number: str) -> str:
    """What the two lengths of an ISBN have in common."""
    if len(number) == 13 and number.startswith("978"):
        return number[3:12]
    return number[:9] if len(number) == 10 else number if any(map(str.isdigit, number)) else ""
