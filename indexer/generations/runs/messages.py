"""Reads a message back, whichever language it was written in, and words it for a page.

Messages are stored as text, in the log of runs for one, and a page may show what a command wrote.
"""

import re
import tomllib
from functools import cache
from typing import Any

from indexer.support import notices
from indexer.support.i18n import DEFAULT_LANGUAGE, SOURCE_LANGUAGE, _, speaking
from indexer.support.resources import CONFIG

LANGUAGES = (SOURCE_LANGUAGE, DEFAULT_LANGUAGE)
"""Those of the command line and of staff pages."""


@cache
def table(name: str) -> Any:
    return tomllib.loads((CONFIG / "messages" / f"{name}.toml").read_text("utf-8"))


class Template:
    """A message in one language, whose placeholders stand for anything."""

    def __init__(self, message: str, code: str) -> None:
        with speaking(code):
            pieces = re.split(r"%\((\w+)\)s", _(message))
        words, self._names = pieces[::2], pieces[1::2]
        self._longest = max(words, key=len)
        self._pattern = re.compile("(.*?)".join(map(re.escape, words)) + ("" if words[-1] else r"\Z"), re.DOTALL)

    def _values(self, found: re.Match[str]) -> dict[str, str]:
        return dict(zip(self._names, found.groups(), strict=True))

    def opens(self, text: str) -> dict[str, str] | None:
        """The values of the placeholders, if the text starts with this message."""
        found = self._pattern.match(text) if self._longest in text else None
        return self._values(found) if found else None

    def replaced(self, text: str, message: str) -> str:
        if self._longest not in text:
            return text
        return self._pattern.sub(lambda found: _(message, **self._values(found)), text)


@cache
def _rewordings() -> list[tuple[Template, str]]:
    return [(Template(one["terminal"], code), one["page"]) for one in table("pages")["message"] for code in LANGUAGES]


def for_pages(text: str) -> str:
    """The text, naming a page's buttons where it named commands."""
    for template, message in _rewordings():
        text = template.replaced(text, message)
    return text


@cache
def _templates() -> list[tuple[str, Template]]:
    kinds = [kind for kind in table("notices").values() if "group" in kind]
    return [(kind["group"], Template(kind["text"], code)) for kind in kinds for code in LANGUAGES]


def group_of(message: notices.Message) -> str:
    """The group of a notice, or of a message that is still raised as text."""
    if isinstance(message, notices.Notice):
        return message.group
    return next((group for group, template in _templates() if template.opens(message) is not None), notices.OTHER)
