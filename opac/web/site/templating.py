"""The functions and filters that templates may use. Translations are plain text, escaped like any other."""

import re
from collections.abc import MutableMapping
from datetime import date
from functools import cache
from typing import Any

from babel import Locale
from babel.dates import format_date
from babel.numbers import get_group_symbol
from flask import Flask, request
from flask.templating import Environment

from indexer.mapping.description import SUBDIVISION
from indexer.schema import FACETS
from indexer.support.i18n import _, language, ngettext
from indexer.support.notices import reading_a_page
from opac.search.request.declarations import FIELDS, ORDERS
from opac.web.site import assets, covers, languages, sessions, urls
from opac.web.site.context import searcher, site
from opac.web.site.fixed import filled, fixed


class Templates(Environment):
    """Flask's templates, each with its own copy of the functions that it may call. None may be added later."""

    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """A plain dictionary. Jinja's own is a chain of two, and each import goes through it key by key."""
        return {**self.globals, **(d or {})}


def install(app: Flask) -> None:
    """Give the application's templates their functions and filters, and its staff pages their wording."""
    app.before_request(_choose_wording)
    app.teardown_request(_forget_wording)
    environment = app.jinja_env
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.globals.update(
        _=_,
        ngettext=ngettext,
        language=language.get,
        direction=lambda: _direction(language.get()),
        LANGUAGES=languages.LANGUAGES,
        switch_url=languages.switch_url,
        FACETS=FACETS,
        FIELDS=FIELDS,
        ORDERS=ORDERS,
        site=site,
        fixed=fixed,
        filled=filled,
        label=code_label,
        facet_label=lambda name, value: searcher().facet_label(name, value),
        cover_url=lambda address, isbn: covers.cover_url(site().settings.covers, address, isbn),
        cover_source=lambda: covers.source(site().settings.covers),
        today=lambda: date.today().isoformat(),
        icon=assets.icon,
        search_url=urls.search_url,
        open_ended=urls.open_ended,
        filter_url=urls.filter_url,
        record_url=urls.record_url,
    )
    environment.filters.update(number=number, day=day, upper_first=upper_first, heading=heading)
    environment.tests["web_address"] = is_web_address


def _choose_wording() -> None:
    """On staff and lab pages, notices name a button, and not a command."""
    reading_a_page.set(request.path.split("/")[1] in sessions.PREFIXES)


def _forget_wording(_error: BaseException | None) -> None:
    reading_a_page.set(False)


@cache
def _direction(code: str) -> str:
    return Locale.parse(code).text_direction


@cache
def _group_symbol(code: str) -> str:
    return get_group_symbol(code)


def code_label(table: str, code: str) -> str:
    """The words for a code, such as a status or a language."""
    return searcher().label(table, code)


def number(value: int) -> str:
    """A whole number with its thousands set apart as the reader's language does."""
    return str(value) if value < 1000 else f"{value:,}".replace(",", _group_symbol(language.get()))


def day(text: str) -> str:
    """An ISO date in words; anything else as it was written."""
    try:
        return format_date(date.fromisoformat(text), "long", language.get())
    except ValueError:
        return text


def upper_first(text: str) -> str:
    """The text with a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def shortened(text: str, length: int) -> str:
    """The text, cut between two words if it is much longer than this, as Jinja's `truncate` does."""
    return text if len(text) <= length + 5 else text[: length - 1].rsplit(" ", 1)[0] + "…"


def heading(text: str) -> str:
    """A subject heading with dashes between its subdivisions."""
    return text.replace(SUBDIVISION, "\N{NO-BREAK SPACE}— ")


def is_web_address(url: str | None) -> bool:
    """Whether an address is http or https, and so may be made a link."""
    return bool(url and re.match(r"https?://", url, re.IGNORECASE))
