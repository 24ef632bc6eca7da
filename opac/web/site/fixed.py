"""The parts of pages that are the same for every patron are worked out once.

    {{ fixed(status)("on_loan") }}
    fixed(url_for)("public.search")

A part is kept for the settings in force, the language and the address under which the site or the room is served.
Whatever else it depends on, such as the library's pages, the day or the patron's own words, must be an argument.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, TypeVar, cast

from flask import g, request
from markupsafe import Markup

from indexer.settings.model import Settings
from indexer.support.i18n import language
from opac.web.site.context import site
from opac.web.site.rooms import room

F = TypeVar("F", bound=Callable[..., Any])
Keeper = Callable[[Callable[..., Any], str], Callable[..., Any]]
"""Gives, for a function and a language, the function that keeps its results."""

MAX_PLACES = 32
"""How many rooms and kiosks have their parts kept."""
MAX_RESULTS = 128
"""How many results of one function are kept."""
_BLANK = "\0"


def fixed(make: F) -> F:
    """A function or a macro that gives what `make` gives, and calls it only once for the same arguments.

    A macro must be imported from another template: one that a page defines is new at each request.
    """
    try:
        keeper: Keeper = g.keeper
    except AttributeError:
        keeper = g.keeper = site().derived(_keepers)(request.script_root, room() is not None)
    return cast(F, keeper(make, language.get()))


def filled(macro: Callable[..., Markup], text: str, *others: object) -> Markup:
    """What a macro gives that is fixed but for its first argument, a text which it only prints."""
    return fixed(macro)(_BLANK, *others).replace(_BLANK, text)


def _keepers(_settings: Settings) -> Callable[[str, bool], Keeper]:
    """A keeper for each place. A room that has closed keeps its address, but its pages lead to the library."""

    @lru_cache(MAX_PLACES)
    def keeper_at(_root: str, _is_a_room: bool) -> Keeper:
        return cache(lambda make, _language: lru_cache(MAX_RESULTS)(make))

    return keeper_at
