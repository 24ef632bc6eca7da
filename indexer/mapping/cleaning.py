"""Subfield text made fit to show: composed, without invisible marks, non-sort marks or stray punctuation."""

import re
import unicodedata
from html import unescape
from html.entities import html5

from indexer.compiled import compiled_if_available
from indexer.text.words import Memo

Subfields = list[tuple[str, str]]

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1e\x7f-\x87\x8a-\x97\x99-\x9b\x9d-\x9f\xad\u200b\u200e\u200f\u061c"
                        "\u202a-\u202e\u2066-\u2069\ufeff\ufffe\uffff]")  # fmt: skip
_NON_SORT = re.compile(r"[\x88\x98]|[≠#]NSB[≠#]")
_SORT = re.compile(r"(?:[\x89\x9c]|[≠#]NSE[≠#])")
_ANY_MARK = re.compile(r"[\x88\x89\x98\x9c]|[≠#]NS[BE][≠#]")
_ANGLES = re.compile(r"<<(?! )([^<>\x1f]{1,30})>>")
_AT = re.compile(r"""^(|\W{1,3}|\W{0,2}\w{1,5}(?:['’]| |-)\W{0,2})@(?=\S)""")
_ABBREVIATION = re.compile(
    r"(?:\.\.|(?<![^\W_])[^\W\d_]|\b(?:etc|Inc|Co|Ltd|[JS]r|Dept|Corp|ed|éd|ill|Calif|al|hrg|prt|[Dd]oc|[Bb]ros))\.$"
)
_is_abbreviation = Memo[str, bool](lambda ending: bool(_ABBREVIATION.search(ending)), 20_000).__getitem__
_AS_SPACES = str.maketrans("\t\n\r\x0b\x0c", "     ")
_SPACES = re.compile("  +")
_ESCAPE = re.compile(r"&(?:[A-Za-z][A-Za-z0-9]{1,30}|#[0-9]{1,7}|#[xX][0-9A-Fa-f]{1,6});|<U\+([0-9A-Fa-f]{4,8})>")
_MAX_ESCAPINGS = 3
"""How many times a text may have been escaped: `&amp;lt;U+00B0&amp;gt;` is a degree sign."""
_PLAIN_SUBFIELD = re.compile("\x1f[a-z][0-9A-Za-z]")
_URL = re.compile(r"https?://[^\s/?#<>\"][^<>\"]*", re.IGNORECASE)


@compiled_if_available
def split(data: str, keep_marks: bool = False) -> Subfields:
    """A field's non-empty subfields. With `keep_marks`, U+009C ends each non-sorting part."""
    if not (data.isascii() and data.replace("\x1f", "").isprintable()):
        data = unicodedata.normalize("NFC", _INVISIBLE.sub("", data))
        data = _mark(data) if keep_marks else _ANY_MARK.sub("", data)
        data = data.translate(_AS_SPACES) if not data.replace("\x1f", "").isprintable() else data
    elif "#NS" in data:
        data = _mark(data) if keep_marks else _ANY_MARK.sub("", data)
    if "<<" in data:
        data = _ANGLES.sub("\\1\x9c" if keep_marks else r"\1", data)
    if "  " in data[2:]:
        data = data[:2] + _SPACES.sub(" ", data[2:])
    return [(part[0], text) for part in data.split("\x1f")[1:] if (text := part[1:].strip())]


def has_text(data: str) -> bool:
    """Whether `split` finds any subfield in a field."""
    return bool(_PLAIN_SUBFIELD.search(data) or split(data))


def unescaped(data: str) -> str:
    """A field with the characters that a program left as `&eacute;`, `&#233;` or `<U+00E9>`."""
    for _round in range(_MAX_ESCAPINGS):
        data = _ESCAPE.sub(_escaped_character, data)
    return data


def _escaped_character(escape: re.Match[str]) -> str:
    """What an escape stands for. `unescape` drops the delimiters of MARC, so none can open a subfield."""
    if escape[1]:
        return unescape(f"&#x{escape[1]};")
    return unescape(escape[0]) if escape[0][1] == "#" else html5.get(escape[0][1:], escape[0])


def _mark(data: str) -> str:
    data = re.sub(r"(?<=[^\W\d_]{2})(#NSE#)(?=\w)", r" \1", data)
    return _SORT.sub("\x9c", _NON_SORT.sub("", data))


def without_at(text: str) -> str:
    """A text without the @ that the Sudoc puts before the first sorting word of a title or of a body's name."""
    return _AT.sub(r"\1", text) if "@" in text else text


def filing_split(text: str) -> tuple[str, int | None]:
    """A title without its marks, and where sorting starts if a mark says so."""
    if "@" in text:
        text = _AT.sub("\\1\x9c", text)
    at = text.find("\x9c")
    if at < 0:
        return text, None
    return text.replace("\x9c", "").replace("  ", " "), at if at <= 30 else None


@compiled_if_available
def coded(subfields: Subfields, codes: str) -> Subfields:
    """The subfields that have one of these codes."""
    return [subfield for subfield in subfields if subfield[0] in codes]


@compiled_if_available
def texts(subfields: Subfields, codes: str) -> list[str]:
    """The texts of the subfields that have one of these codes."""
    return [text for code, text in subfields if code in codes]


@compiled_if_available
def trimmed(text: str, full_stop: bool) -> str:
    """A text without the punctuation that announces a next element and, with `full_stop`, without a closing one."""
    text = text.rstrip(" /:;,=")
    if full_stop and text[-1:] == "." and not _is_abbreviation(text[-7:]):
        return text[:-1].rstrip(" /:;,=")
    return text


@compiled_if_available
def joined(subfields: Subfields, marks: dict[str, str]) -> str:
    """Put each subfield's mark before it, unless the cataloguer has typed one.

    `marks` is keyed by code, or by two codes for a subfield that follows another. A mark that ends in "("
    is closed after the subfield, and neighbouring parentheses become one.
    """
    if len(subfields) == 1:
        return subfields[0][1]
    text, previous, bracketed = "", "", False
    for code, value in subfields:
        mark = marks.get(previous + code) or marks.get(code) or " "
        previous = code
        if not text:
            text = value
        elif mark[-1] == "(" and value[0] not in "(<":
            text = f"{text[:-1]} ; {value})" if bracketed else f"{text.rstrip(',')} ({value})"
        elif value[0] in ",.;:=/" and value[1:2] == " ":
            text = text.rstrip(" ,;:") + (value if value[0] in ",." else f" {value}")
        elif mark[-1] == "(" or text[-1] in ",;:/=" or (mark[0] == "." and text[-1] in ".?!…"):
            text += f" {value}"
        else:
            text += mark + value
        bracketed = mark[-1] == "(" and text != value and value[0] not in "(<"
    return text


def web_address(text: str) -> str | None:
    """The text as an http(s) address, or None if it is anything else."""
    if text.startswith("www."):
        text = f"http://{text}"
    return text if _URL.fullmatch(text) else None
