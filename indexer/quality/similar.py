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
    models, doubtful = _same_letters(uses, established, names)
    for rare, common in _misspellings(models, uses, established, names):
        doubtful.setdefault(rare, common)
    return {form: model for form, model in doubtful.items() if not established(form)}


def _same_letters(
    uses: Mapping[str, int], established: Callable[[str], bool], names: bool
) -> tuple[list[str], dict[str, str]]:
    """Groups the forms that differ only in spaces, accents or, but for names, number.

    Returns the best form of each group, its *model*; and the forms that are a slip away from theirs.
    """
    best_first = sorted(uses, key=lambda form: (not established(form), -uses[form], form.isascii(), form))
    models: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for form in best_first:
        terms = words(form)
        letters = "".join(terms) if names else loose_key(terms).replace(" ", "")
        model = models.setdefault(letters or form, form)
        if _is_a_slip(form, model):
            doubtful[form] = model
    return list(models.values()), doubtful


def _is_a_slip(form: str, model: str) -> bool:
    """Whether a form is its model mistyped, rather than the same heading or another word."""
    if form == model or heading_key(form) == heading_key(model):
        return False
    # Accents and number may each be a slip, but both together make another word: Retraite, Retraités.
    if form.isascii() != model.isascii() and "".join(words(form)) != "".join(words(model)):
        return False
    return same_accents(form, model) and _DIGITS.findall(form) == _DIGITS.findall(model)


def _misspellings(
    forms: list[str], uses: Mapping[str, int], established: Callable[[str], bool], names: bool
) -> Iterator[tuple[str, str]]:
    """Pairs of forms a letter apart: the one that is probably misspelt, then its model."""
    if names:  # Two names a letter apart are often two people, unless they have the same dates.
        forms = [form for form in forms if _DIGITS.search(form)]
    by_key = {" ".join(words(form)): form for form in forms}
    for pair in _one_letter_apart([key for key in by_key if len(key) >= _MIN_LETTERS]):
        rare, common = sorted((by_key[key] for key in pair), key=lambda form: (established(form), uses[form]))
        if names or established(common) or uses[rare] * _RARER <= uses[common]:
            yield rare, common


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
        """The id of an earlier record that seems to be the same edition, or None. This one is remembered too."""
        title = " ".join(words(record.title))
        if not title:
            return None
        volumes = sorted({" ".join(words(series.volume)) for series in record.series} - {""})
        work = f"{title}|{record.type}|{medium}|{record.year}|{volumes}"
        valid = record.standard_numbers("isbn", "issn", "ean")
        numbers = sorted({number for one in valid if (number := _stem(standard_number(one)))})
        candidates = [self._numbered.setdefault((work, number), record.id) for number in numbers]
        # The sheets of a set of maps are often described alike.
        if record.year and record.publishers and record.names and record.type != "map":
            extent = _DIGITS.findall(" ".join(area.text for area in record.areas))
            edition = f"{words(record.authors[0])}{words(record.publishers[0])}{extent}"
            other_id, numbered = self._described.setdefault((work, edition), (record.id, bool(numbers)))
            if not (numbered and numbers):
                candidates.append(other_id)
        return next((other_id for other_id in candidates if other_id != record.id), None)


def _stem(number: str) -> str:
    """What the two lengths of an ISBN have in common."""
    if len(number) == 13 and number.startswith("978"):
        return number[3:12]
    if len(number) == 10:
        return number[:9]
    return number if any(map(str.isdigit, number)) else ""
