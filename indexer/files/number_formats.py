"""Shows a value as its number format in an xlsx file asks: 4.6 under `000.0` is `004.6`.

The file does not say in what country it is read. Decimals follow a point, thousands a space, and months are French
unless the format names a language.
"""

import locale
import operator
import re
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

from indexer.support.i18n import DEFAULT_LANGUAGE

GENERAL = "General"
_LONGEST_FORMAT = 255
_PRECISION = 15
"""The digits that a spreadsheet keeps of a number."""
_EXACT = Context(prec=1000, rounding=ROUND_HALF_UP)
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|e[+-]|y+|m+|d+|h+|s+|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_PADDING = {"0": "0", "#": "", "?": ""}
"""The signs that stand for a digit, and what each shows when the number has none there."""
_DATE_PART = re.compile(r"y+|m+|d+|h+|s+|\[(?:h+|m+|s+)\]", re.IGNORECASE)
_LANGUAGE = re.compile(r"\[\$[^\]-]*-(?:([0-9A-F]{3,8})|([a-z]{2})-\w+)\]", re.IGNORECASE)
_SYSTEM_LONG_DATE = re.compile(r"\[\$-(?:F800|x-sysdate)\]", re.IGNORECASE)
_NAMED_IN_DATES = {"mmm": "MMM", "mmmm": "MMMM", "mmmmm": "MMMMM", "ddd": "EEE", "dddd": "EEEE"}
"""The parts of a date that are words, as Babel calls them."""
_SECONDS = {"h": 3600, "m": 60, "s": 1}

Section = tuple[str, ...]
"""The signs of one of the parts of a format, which semicolons separate."""


def in_full(stored: str) -> str:
    """A number with all its digits, however narrow its column. One that has lost some keeps its exponent."""
    if stored.isdigit():
        return stored
    return f"{float(stored):.{_PRECISION}G}"


def shown_text(text: str, code: str) -> str:
    """A text as a format shows it: nearly always as it is."""
    sections = _sections(code)
    if len(sections) < 4 and "@" not in sections[-1]:
        return text
    before, *after = "".join("\0" if sign == "@" else _literal(sign) for sign in sections[-1]).split("\0")
    return before + text + "".join(after) if after else before


@lru_cache(maxsize=10_000)
def shown_number(stored: str, code: str, epoch: datetime) -> str:
    """A number, given as the file writes it, as a format shows it. Dates count their days from `epoch`."""
    plain = in_full(stored)
    if code == GENERAL or not plain[-1].isdigit() or "E+" in plain or len(plain) > 2 * _PRECISION:
        return plain
    number = Decimal(plain)
    section, minus = _section_for(number, _sections(code))
    if any(map(_DATE_PART.fullmatch, section)):
        try:
            return _date(number, section, epoch)
        except OverflowError:
            return plain
    if {"e+", "e-"} & set(map(str.lower, section)) or ("/" in section and "?" in section):
        return plain  # An exponent or a fraction would hide digits.
    if any(sign in _PADDING for sign in section):
        return minus + _digits(abs(number), section)
    unsigned = plain.lstrip("-")
    return minus + "".join(unsigned if sign.lower() in ("general", "@") else _literal(sign) for sign in section)


@lru_cache(maxsize=1000)
def _sections(code: str) -> tuple[Section, ...]:
    sections: list[list[str]] = [[]]
    for sign in _TOKEN.findall(code[:_LONGEST_FORMAT] or GENERAL):
        if sign == ";":
            sections.append([])
        else:
            sections[-1].append(sign)
    return tuple(map(tuple, sections))


def _section_for(number: Decimal, sections: tuple[Section, ...]) -> tuple[Section, str]:
    """The section that applies to a number, and the minus sign that it needs, if any."""
    minus = "-" if number < 0 else ""
    numeric = [section for section in sections[:3] if "@" not in section] or [(GENERAL,)]
    conditions = [next(filter(None, map(_CONDITION.fullmatch, section)), None) for section in numeric]
    if any(conditions):
        for section, condition in zip(numeric, conditions, strict=True):
            if not condition or _COMPARISONS[condition[1]](number, Decimal(condition[2])):
                return section, minus
        return (GENERAL,), minus
    if number < 0 and len(numeric) > 1:
        return numeric[1], ""
    return numeric[2 if number == 0 and len(numeric) > 2 else 0], minus


def _literal(sign: str) -> str:
    """What a sign that stands for no part of the value shows. Colours, conditions and spacing show nothing."""
    if sign.startswith("[$"):
        return sign[2:-1].partition("-")[0]
    if len(sign) > 1 and sign[0] in "[_*":
        return ""
    if sign.startswith('"'):
        return sign[1:-1]
    return sign.removeprefix("\\")


def _digits(number: Decimal, section: Section) -> str:
    """A positive number laid over the `0`, `#` and `?` of a section."""
    places = [at for at, sign in enumerate(section) if sign in _PADDING]
    commas = [at for at, sign in enumerate(section) if sign == "," and at > places[0]]
    divisions = sum(set(section[places[-1] + 1 : at + 1]) == {","} for at in commas)  # Each is by a thousand.
    scaled = number.scaleb(2 * ("%" in section) - 3 * divisions)
    point = section.index(".") if "." in section else len(section)
    unit = Decimal(1).scaleb(-sum(at > point for at in places))
    whole, _point, decimals = f"{scaled.quantize(unit, context=_EXACT):f}".partition(".")
    signs = ["" if at in commas else sign for at, sign in enumerate(section)]
    grouped = any(at < min(point, places[-1]) for at in commas)
    return _whole_part(whole.lstrip("0"), signs[:point], grouped) + _decimals(decimals.rstrip("0"), signs[point + 1 :])


def _whole_part(whole: str, signs: list[str], grouped: bool) -> str:
    """The digits laid over the signs from the right. The first place takes those for which there is no other."""
    places = [at for at, sign in enumerate(signs) if sign in _PADDING]
    padding = [_PADDING[signs[at]] for at in places]
    digits = padding[: max(len(places) - len(whole), 0)] + list(whole)
    if grouped:
        for rank in range(len(digits) - 4, -1, -3):
            digits[rank] += " " if digits[rank] else ""
    shown = [*map(_literal, signs), ""]
    for at in reversed(places):
        shown[at] = digits.pop()
    first = places[0] if places else -1
    shown[first] = "".join(digits) + shown[first]
    return "".join(shown)


def _decimals(decimals: str, signs: list[str]) -> str:
    """The decimals laid over the signs from the left, after a point if any is shown."""
    digits = iter(decimals)
    shown = "".join(next(digits, _PADDING[sign]) if sign in _PADDING else _literal(sign) for sign in signs)
    return f".{shown}" if decimals or "0" in signs else shown


def _date(days: Decimal, section: Section, epoch: datetime) -> str:
    """A date or a duration. A year always has four digits, or its century would be lost."""
    if any(map(_SYSTEM_LONG_DATE.fullmatch, section)):
        section = _sections("dddd d mmmm yyyy")[0]
    seconds = round(days * 86400)
    moment = epoch + timedelta(seconds=seconds)
    signs = [sign.lower() for sign in section]
    halves = "am/pm" in signs or "a/p" in signs
    hour = (moment.hour % 12 or 12) if halves else moment.hour
    values = {"m": moment.month, "d": moment.day, "h": hour, "s": moment.second}
    minutes = _minutes(signs)
    shown = []
    for at, sign in enumerate(signs):
        if sign in ("am/pm", "a/p"):
            shown.append(sign.upper().split("/")[moment.hour >= 12])
        elif not _DATE_PART.fullmatch(sign):
            shown.append(_literal(section[at]))
        elif sign[0] == "[":
            shown.append(str(seconds // _SECONDS[sign[1]]).zfill(len(sign) - 2))
        elif sign[0] == "y":
            shown.append(str(moment.year))
        elif sign in _NAMED_IN_DATES:
            shown.append(_named(moment, _NAMED_IN_DATES[sign], section))
        else:
            shown.append(str(moment.minute if at in minutes else values[sign[0]]).zfill(min(len(sign), 2)))
    return "".join(shown)


def _minutes(signs: list[str]) -> set[int]:
    """The places where `m` is minutes rather than a month: after hours, or before seconds."""
    parts = [(at, sign.lstrip("[")[0]) for at, sign in enumerate(signs) if _DATE_PART.fullmatch(sign)]
    letters = " " + "".join(letter for _at, letter in parts) + " "
    return {
        at
        for rank, (at, letter) in enumerate(parts)
        if letter == "m" and (letters[rank] == "h" or letters[rank + 2] == "s")
    }


def _named(moment: datetime, pattern: str, section: Section) -> str:
    from babel.dates import format_date
    from babel.localedata import exists

    language = ""
    if named := next(filter(None, map(_LANGUAGE.fullmatch, section)), None):
        language = named[2] or locale.windows_locale.get(int(named[1][-4:], 16), "").partition("_")[0]
    return format_date(moment, pattern, locale=language if language and exists(language) else DEFAULT_LANGUAGE)
