"""Years of publication as cataloguers write them, and a serial's span."""

import re
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter

from indexer.mapping.description import STILL_PUBLISHED, Description
from indexer.mapping.field import Field, Worksheet

_A_YEAR = r"(?<![0-9])(?:1[0-9]|20)[0-9]{2}(?![0-9])"
_YEAR = re.compile(_A_YEAR)
_BEFORE_OUR_ERA = re.compile(
    r"""(?<![^\W\d]) (?: av(?:ant|\.)? \s* (?:J\.?[-\s]*C|Jésus|notre\sère|n\.\s?è) | B\.?\s?C\.?(?:E\.?)?
    | a\.\s?(?:de\s)?(?:J\.\s?)?C\. | v\.\s?Chr ) (?!\w)""",
    re.VERBOSE | re.IGNORECASE,
)
_SUPPLIED = re.compile(rf"(?<![-,])(?<![-,] )\[(?:i\. ?e\.|that is|c\.-à-d\.|sic pour|=|ca\.?)?,? ?({_A_YEAR})")
"""The year that a cataloguer adds in brackets, to convert or to correct the printed one. Not the end of a range."""
_EQUIVALENT = re.compile(rf"[(=/] ?({_A_YEAR})")
_CALENDARS_APART = 500
"""Two years of one statement that are further apart than this are in two calendars."""
_OF_THE_HEGIRA = re.compile(r"1[0-4][0-9]{2} ?(?:a\.? ?h\b|h\b|de l.hégire|hégire|هـ)", re.IGNORECASE)
_ROMAN_LETTERS = re.compile(r"\bM(?:[ .,]{0,2}[MDCLXVIJ])+\b", re.IGNORECASE)
_ROMAN_YEAR = re.compile(r"M(?:M|CM|CD|CCCC|DC{0,4})(?:XC|XL|L?X{0,4})(?:IX|IV|V?I{0,4})")
"""From 1400 to 2099. Early printers wrote IIII as well as IV."""
_ROMAN_VALUES = {"M": 1000, "D": 500, "C": 100, "L": 50, "X": 10, "V": 5, "I": 1}
_SPAN = re.compile(rf"{_A_YEAR}[?\]]* ?[-–] ?(?:\[?({_A_YEAR})|[ .\]]*$)")
_ENDED_SOME_TIME = 0
"""A serial's last year, until the record has been read, if it is known only to have ceased."""
_RANK = itemgetter(0)


@lru_cache(maxsize=2000)
def read_year(text: str) -> int | None:
    """The Gregorian year that a date of publication gives: 1985 for `1405 h. [1985]`, None for `2043 av. J.-C.`"""
    if len(text) > len("[1985]."):
        text = _BEFORE_OUR_ERA.split(text)[-1]
    first = _YEAR.search(text)
    if not first:
        return _roman_year(text)
    if first.end() == len(text):
        return int(first[0])
    if supplied := _SUPPLIED.search(text, first.end()):
        return int(supplied[1])
    equivalent = _EQUIVALENT.search(text, first.end())
    if equivalent and int(equivalent[1]) - int(first[0]) > _CALENDARS_APART:
        return int(equivalent[1])
    return None if _OF_THE_HEGIRA.match(text, first.start()) else int(first[0])


def _roman_year(text: str) -> int | None:
    """The first year in Roman numerals, such as `M. DCC. LXXXII`."""
    for written in _ROMAN_LETTERS.findall(text):
        numeral = re.sub("[ .,]", "", written).upper().replace("J", "I")
        if written != "mm" and _ROMAN_YEAR.fullmatch(numeral):
            values = [_ROMAN_VALUES[letter] for letter in numeral]
            return sum(-value if value < following else value for value, following in pairwise([*values, 0]))
    return None


def year(sheet: Worksheet, field: Field) -> None:
    """Add the first year in the field as a candidate for the year of publication."""
    for value in field.values():
        if found := read_year(value):
            sheet.description.years.append((field.rule.rank, found))
            return


def span(sheet: Worksheet, field: Field) -> None:
    """Note when a serial ended, from nine coded characters: its status, its first year and its last."""
    description = sheet.description
    if description.type != "serial":
        return
    for coded in field.values():
        status, last = field.rule.values.get(coded[:1]), coded[5:]
        if _YEAR.fullmatch(last):
            description.last_year = int(last)
        elif status == "ceased":
            description.last_year = _ENDED_SOME_TIME
        elif status == "current" or last == str(STILL_PUBLISHED):
            description.last_year = STILL_PUBLISHED


def settle_years(description: Description) -> None:
    """Choose a record's year among its candidates and, for a serial, its last year."""
    if description.years:
        description.year = min(description.years, key=_RANK)[1]
    if description.type != "serial":
        return
    last = description.last_year
    if not last:
        stated = _stated_last_year(description)
        is_stale = last == _ENDED_SOME_TIME and stated == STILL_PUBLISHED
        last = None if is_stale else stated
    description.last_year = last if last and description.year and last > description.year else None


def _stated_last_year(description: Description) -> int | None:
    """The latest end of a span in the publication statements: `1961-1988`, or `1961-` for one that goes on."""
    ends = [end for statement in description.publication for end in _SPAN.findall(statement.text)]
    return max((int(end or STILL_PUBLISHED) for end in ends), default=None)
