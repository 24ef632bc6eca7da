"""Roman numerals, and the numbers of volumes."""

import re

_TENS = ("", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx", "xc")
_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
ROMAN = {number: _TENS[number // 10] + _UNITS[number % 10] for number in range(1, 100)}
"""Beyond these, too many are ordinary words."""
FROM_ROMAN = {numeral: number for number, numeral in ROMAN.items()}
NUMBERING = re.compile(r"[0-9]+|\b[IVXL]+\b")


def volume_number(text: str) -> int | None:
    """The first number in a volume's designation, such as `Tome 3` or `III`."""
    if not (found := NUMBERING.search(text)):
        return None
    return int(found[0][:9]) if found[0].isdigit() else FROM_ROMAN.get(found[0].lower())


def volume_term(number: int) -> str:
    """Stands for a volume's number in the `volume` field, where no word of a title can be mistaken for it."""
    return f"0v{number}"
