"""The text of a cell, without what spreadsheets and web pages leave in it."""

import html
import re
import tomllib
from functools import cache
from html.entities import html5

from indexer.support.resources import CONFIG

_NO_VALUE = re.compile(r"#{3,}|Err:\d{3}")
"""A number too wide for its column, and LibreOffice's numbered errors."""
_ENTITY = re.compile(r"&(?:amp;)?(#\d{1,7};|#[xX][0-9a-fA-F]{1,6};|[A-Za-z][A-Za-z0-9]{1,31};)")
_ESCAPED_BLANKS = {"_x000D_": "\r", "_x000d_": "\r", "_x000A_": "\n", "_x000a_": "\n", "_x0009_": "\t"}
_NEEDLESS_RETURN = re.compile(r"\r(?=\s)")


def cleaned(text: str) -> str:
    """The cell trimmed, with `&eacute;` and `_x000D_` decoded. An error value, such as `#N/A`, gives nothing."""
    if "_x000" in text:
        for escape, blank in _ESCAPED_BLANKS.items():
            text = text.replace(escape, blank)
    if "&" in text:
        text = _ENTITY.sub(_character, text)
    if "\r" in text:
        text = _NEEDLESS_RETURN.sub("", text).replace("\r", "\n")
    text = text.strip()
    return "" if text.startswith(("#", "Err")) and _is_error(text) else text


def _character(entity: re.Match[str]) -> str:
    name = entity[1]
    if name.startswith("#") or name in html5:
        return html.unescape(f"&{name}")
    return entity[0].replace("&amp;", "&")


def _is_error(text: str) -> bool:
    packed = "".join(text.split())  # French puts a space before `!` and `?`.
    return packed in _errors() or bool(_NO_VALUE.fullmatch(packed))


@cache
def _errors() -> frozenset[str]:
    return frozenset(tomllib.loads((CONFIG / "cells.toml").read_text("utf-8"))["errors"])
