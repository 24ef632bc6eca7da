"""Which pages a search names. `config/pages/names.toml` has the words.

A search names a page when all its words, small talk aside, are those of one of the page's names. So `horaires` and
`quels sont vos horaires ?` name "Horaires d'ouverture", while `ouverture` and `horaires des marées` do not.
"""

import re
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from indexer.settings.model import read_toml
from indexer.support.resources import CONFIG
from indexer.text.stems import base_form
from indexer.text.tables import AMPERSAND, SMALL_WORDS
from indexer.text.words import words
from opac.library.pages.store import Page

Name = tuple[str, ...]
"""The words that count in a name or a search, in their base forms."""
_BETWEEN_TOPICS = re.compile(rf"[,;:/&]|\s(?:{'|'.join(AMPERSAND)})\s", re.IGNORECASE)


class _Table(NamedTuple):
    library: frozenset[str]
    topics: list[list[Name]]


class PageNames:
    """The names of some pages, ready to be looked up."""

    def __init__(self, pages: dict[str, Page]) -> None:
        self._slugs: dict[frozenset[str], list[str]] = defaultdict(list)
        for slug, page in pages.items():
            names = [_name(page.title), *map(_name, page.other_names), *_usual_names(page.title)]
            for name in {frozenset(name) for name in names if name}:
                self._slugs[name].append(slug)

    def named_by(self, search: str, library_name: str = "") -> list[str]:
        """The slugs of the pages that a search names. It may also name the library: `horaires de la médiathèque`."""
        asked = frozenset(_name(search))
        without_library = asked - _table().library - set(_name(library_name))
        return self._slugs.get(asked) or self._slugs.get(without_library, [])


def _name(text: str) -> Name:
    return tuple(base_form(word) for word in words(text) if word not in _ignored())


def _usual_names(title: str) -> list[Name]:
    """The names of the usual topics with which a title, or a part of it, begins: "Tarifs 2027 et accès" has two."""
    parts = [_name(part) for part in _BETWEEN_TOPICS.split(title)]
    found = []
    for topic in _table().topics:
        if any(part[: len(name)] == name for part in parts for name in topic):
            found += topic
    return found


@cache
def _ignored() -> frozenset[str]:
    return SMALL_WORDS.union(words(read_toml(CONFIG / "pages" / "names.toml")["ignored"]))


@cache
def _table() -> _Table:
    table = read_toml(CONFIG / "pages" / "names.toml")
    topics = [[name for name in map(_name, topic) if name] for topic in table["topics"]]
    return _Table(frozenset(_name(table["library"])), topics)
