"""Finds the private fields that records with no copy share, and guesses which subfield is which part of a copy.

A guess is only ever shown to a manager: `settings.copy_fields` holds what was confirmed.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from msgspec import structs

from indexer.mapping.cleaning import Subfields, split
from indexer.mapping.hiding import copies_in
from indexer.mapping.profile import Profile
from indexer.mapping.systems import Layout
from indexer.settings.copy_fields import CopyField, Parts, status_rules
from indexer.source import Source

MANY_RECORDS = 10
"""A field is worth a warning from this many records on."""
_MIN_SHARE = 0.25
"""The share of the records with no copy that must have a field."""
_MAX_KEPT = 3000
"""How many occurrences of a field a guess is made from."""
_MOST = 0.5
_MAX_PLACES = 0.3
"""Places recur and call numbers do not: the most distinct values that places have, for each use."""
_MAX_CALL_NUMBER = 40
_YEAR = r"(?:1[5-9]|20)\d\d"
_YEARS_HELD = rf"\({_YEAR}|{_YEAR}\)|^{_YEAR} ?-(?: ?{_YEAR}|[ .]*$)"
_NUMBERS_HELD = r"\b(?:vol|no|n°|t|v)\.? ?\d+.*-"
_RUN = re.compile(f"{_YEARS_HELD}|{_NUMBERS_HELD}", re.IGNORECASE)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{2,4}")
_NUMBER_OR_PRICE = re.compile(r"\S*\d{6}\S*|[$€£]? ?\d{1,2}[.,]\d\d ?(?:€|EUR)?|\d+,\d\d.*|\d{1,2}")


@dataclass
class SharedField:
    """A private field, with what it holds in some of the records that have it."""

    records: int = 0
    occurrences: list[Subfields] = field(default_factory=list)

    @cached_property
    def values(self) -> dict[str, Counter[str]]:
        """By subfield, in the order met, how often each text is there."""
        values: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for subfields in self.occurrences:
            for code, text in subfields:
                values[code][text] += 1
        return dict(values)

    @cached_property
    def guess(self) -> Parts:
        """The likeliest subfield for each part of a copy, by the look of its texts."""
        left = {code: texts for code, texts in self.values.items() if texts.total() >= _MOST * len(self.occurrences)}

        def take(fits: Callable[[str], object], among: Iterable[str]) -> str:
            code = next((code for code in among if _mostly(fits, left[code])), "")
            left.pop(code, None)
            return code

        status = take(_is_status, list(left))
        run = take(_is_run, list(left))
        fewest_first = sorted(left, key=lambda code: len(left[code]))
        recurring = [code for code in fewest_first if len(left[code]) <= max(1, _MAX_PLACES * left[code].total())]
        call_number = take(_is_call_number, [code for code in reversed(fewest_first) if code not in recurring])
        # Places come before notes, which may recur as well; and there are fewer libraries than locations.
        places = [code for code in left if code in recurring and _mostly(_is_place, left[code])][:2]
        library, location, *_rest = [*sorted(places, key=recurring.index), "", ""]
        return Parts(library, location, call_number, run, status)

    @property
    def looks_like_copies(self) -> bool:
        """Whether it seems to have a call number or a run, and some other part of a copy."""
        parts_guessed = sum(map(bool, structs.astuple(self.guess)))
        return bool(self.guess.call_number or self.guess.run) and parts_guessed > 1


def _mostly(fits: Callable[[str], object], texts: Counter[str]) -> bool:
    """Whether most uses are of a text that fits. Only as many texts are tried as it takes to tell."""
    needed = _MOST * texts.total()
    least, most = 0, texts.total()
    for text, count in texts.most_common():
        if fits(text):
            least += count
        else:
            most -= count
        if least > needed or most <= needed:
            break
    return least > needed


def _is_status(text: str) -> bool:
    return any(re.fullmatch(rule["match"], text, re.IGNORECASE) for rule in status_rules("a"))


def _is_run(text: str) -> bool:
    return bool(_RUN.search(text)) and not _DATE.match(text)


def _is_call_number(text: str) -> bool:
    if len(text) > _MAX_CALL_NUMBER or _DATE.search(text) or _NUMBER_OR_PRICE.fullmatch(text):
        return False
    return text.isupper() or any(map(str.isdigit, text))


def _is_place(text: str) -> bool:
    """Whether a text may name a place. A lone letter is more often a flag."""
    return len(text) > 1 and any(map(str.isalpha, text)) and not _DATE.search(text)


def shared_fields(
    sources: Iterable[Source], profiles: Mapping[str, Profile], chosen: Collection[CopyField] = ()
) -> dict[CopyField, SharedField]:
    """The private fields that many of the records with no copy have, the likeliest to be copies first.

    The `chosen` fields are always among them, with every record that has them.
    """
    found = defaultdict(SharedField, {key: SharedField() for key in chosen})
    without_copy = 0
    for source in sources:
        layout = Layout(source, profiles[source.profile])
        if layout.suppressed or not source.fields:
            continue
        has_copies = bool(copies_in(layout.fields, layout.profile))
        without_copy += not has_copies
        if has_copies and not chosen:
            continue
        for tag, occurrences in _private_fields(layout).items():
            key = CopyField(source.profile, tag)
            if key in chosen or not has_copies:
                found[key].records += 1
                if len(found[key].occurrences) < _MAX_KEPT:
                    found[key].occurrences += occurrences
    kept = [key for key, shared in found.items() if key in chosen or shared.records >= _MIN_SHARE * without_copy]
    kept.sort(key=lambda key: (key not in chosen, not found[key].looks_like_copies, -found[key].records, key))
    return {key: found[key] for key in kept}


def _private_fields(layout: Layout) -> dict[str, list[Subfields]]:
    """By tag, a record's staff fields, without the subfields that no rule could publish."""
    found: dict[str, list[Subfields]] = {}
    for tag, data in layout.fields:
        privacy = layout.profile.privacy[tag]
        if privacy.staff_field and "\x1f" in data and _is_plain(tag) and len(tag) == 3:
            barred = privacy.private_codes.lower()
            usable = [(code, text) for code, text in split(data) if _is_plain(code) and code.lower() not in barred]
            if usable:
                found.setdefault(tag, []).append(usable)
    return found


def _is_plain(code: str) -> bool:
    return code.isascii() and code.isalnum()
