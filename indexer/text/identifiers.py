"""Standard numbers, however they are spelt."""

import re

_DASHES = "\\-\u2010-\u2015\u2212"
NUMBER = re.compile(rf"(?<![0-9A-Za-z])[0-9](?:[ .{_DASHES}]{{0,2}}[0-9]){{6,12}}(?:[ {_DASHES}]?[xX])?(?!\w)")
_SEPARATORS = re.compile(r"[\W_]+")


def compact(text: str) -> str:
    """A number in lower case, without its separators."""
    return _SEPARATORS.sub("", text).lower()


def spellings(text: str) -> list[str]:
    """A number without separators and, for an ISBN, its other length. The check digit may be wrong."""
    found = NUMBER.search(text)
    number = compact(found[0] if found and len(found[0]) * 3 > len(text) else text)
    if re.fullmatch(r"[0-9]{9}[0-9x]", number):
        from stdnum import ean

        body = "978" + number[:9]
        return [number, body + ean.calc_check_digit(body)]
    if re.fullmatch(r"978[0-9]{10}", number):
        check = sum(place * int(digit) for place, digit in enumerate(number[3:12], 1)) % 11
        return [number, number[3:12] + "0123456789x"[check]]
    return [number] if number else []


_BNF = re.compile(r"(?:FRBNF|ark:/12148/cb)([0-9]{8})")
_SUDOC = re.compile(r"(?:(?:sudoc|idref)\.fr/|PPN ?)([0-9]{8}[0-9X])")
_LIBRARY_OF_CONGRESS = re.compile(r"(?:\(DLC\)|id\.loc\.gov/authorities/\w+/)(.+)")
_OCLC = re.compile(r"\(OCoLC\)(?:oc[mn]|on)?0*([0-9]+)")


def record_number(text: str) -> str:
    """One spelling for the number of a record or an authority: `FRBNF119317150` and its ARK give `11931715`."""
    if text.isdigit():
        return text
    if found := _OCLC.match(text):
        return f"oclc{found[1]}"
    found = _BNF.search(text) or _SUDOC.search(text) or _LIBRARY_OF_CONGRESS.search(text)
    return compact(found[1] if found else text)
