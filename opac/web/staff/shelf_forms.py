"""What the forms of shelves send, checked against the limits."""

import re
from collections.abc import Callable, Iterable
from urllib.parse import urlsplit

from flask import request
from msgspec.structs import replace

from indexer.schema import FACETS
from indexer.settings.model import HOST
from indexer.support.errors import InputError
from indexer.support.i18n import N_, _
from opac.library.shelves import KIOSK_SECONDS, MAX_NAME, MAX_RECORDS, MAX_SEARCH, MAX_TEXT, NEW_ARRIVALS, Shelf
from opac.search.request.state import SearchState
from opac.search.results.facets import period_label
from opac.web.site import forms
from opac.web.site.context import page_searcher, searcher
from opac.web.site.templating import heading

MAX_SITES = 20
MAX_ORIGIN = 270
_SEARCH_FIELDS = ("q", "field", "sort")
_OPTIONS = {"group": N_("Editions of a work count as one result."), "related": N_("Wider search")}
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f\ufffe\uffff]")

Params = tuple[tuple[str, str], ...]


def checked_name(typed: str, may_be_empty: bool = False) -> str:
    """A shelf's name, on one line."""
    name = _one_line(typed)
    if len(name) > MAX_NAME or not (name or may_be_empty):
        raise InputError(_("A shelf needs a name, of %(limit)s characters at most.", limit=MAX_NAME))
    return name


def checked_text(typed: str) -> str:
    """A shelf's few lines."""
    text = "\n".join(filter(None, map(_one_line, typed.splitlines())))
    if len(text) > MAX_TEXT:
        raise InputError(_("A shelf’s text is limited to %(limit)s characters.", limit=MAX_TEXT))
    return text


def checked_search(params: Iterable[tuple[str, str]]) -> Params:
    """A search as the results page runs it, correction included, without its paging. It is tried once."""
    state = SearchState.from_params(params).change(size=SearchState.size, view="")
    if len(state.q) > MAX_SEARCH:
        raise InputError(_("A search is limited to %(limit)s characters.", limit=MAX_SEARCH))
    listing = page_searcher().listing(state)
    listing.fetch(0)
    return tuple(listing.state.params())


def checked_list(kept: tuple[str, ...], added: list[str]) -> tuple[str, ...]:
    """A list with more records at its end. Those that patrons cannot see are not added."""
    ids = list(dict.fromkeys([*kept, *added]))
    if len(ids) > MAX_RECORDS:
        raise InputError(_("A list holds %(limit)s documents at most.", limit=MAX_RECORDS))
    return (*kept, *(one for one in ids[len(kept) :] if searcher().generation.source(one)))


def shown_fields(shelf: Shelf) -> dict[str, str]:
    """What the form of a shelf shows in each field."""
    fields = {
        "name": shelf.title,
        "text": shelf.text,
        "on_home": "on" if shelf.on_home else "",
        "is_catalogue": "on" if shelf.is_catalogue else "",
        "kiosk_seconds": str(shelf.kiosk_seconds),
    }
    if shelf.records is None:
        fields |= {name: dict(shelf.search).get(name, getattr(SearchState, name)) for name in _SEARCH_FIELDS}
    return fields


def edited(slug: str, shelf: Shelf) -> Shelf:
    """The shelf as its form leaves it."""
    typed = forms.changes(shown_fields(shelf))
    readers: dict[str, Callable[[str], object]] = {
        "name": lambda name: checked_name(name, may_be_empty=slug == NEW_ARRIVALS),
        "text": checked_text,
        "on_home": bool,
        "is_catalogue": bool,
        "kiosk_seconds": lambda seconds: _whole_number(seconds, *KIOSK_SECONDS),
    }
    shelf = replace(shelf, **{name: read(typed[name]) for name, read in readers.items() if name in typed})
    if shelf.records is not None:
        return replace(shelf, records=_rearranged(shelf.records))
    dropped = request.form.getlist("drop")
    search = [(name, value) for name, value in shelf.search if name not in typed and f"{name}={value}" not in dropped]
    search += [(name, typed[name]) for name in _SEARCH_FIELDS if name in typed]
    return shelf if tuple(search) == shelf.search else replace(shelf, search=checked_search(search))


def _rearranged(records: tuple[str, ...]) -> tuple[str, ...]:
    """The list without the records that were ticked, and with those whose number was changed at that place.

    Only those changes are applied, so a record that a colleague has added meanwhile stays.
    """
    removed = set(request.form.getlist("remove"))
    kept = [one for one in records if one not in removed]
    rows = enumerate(zip(request.form.getlist("id"), request.form.getlist("place"), strict=False), 1)
    moved = {
        one: _whole_number(typed, 1, MAX_RECORDS)
        for shown, (one, typed) in rows
        if typed.strip() not in ("", str(shown)) and one in kept
    }
    order = [one for one in kept if one not in moved]
    last = 0
    for one in sorted(moved, key=moved.__getitem__):
        last = max(moved[one], last + 1)
        order.insert(last - 1, one)
    return tuple(order)


def filter_labels(search: Params) -> dict[str, str]:
    """The words for each filter of a search, under the value of the box that drops it."""
    labels = {f"{name}={value}": _filter_label(name, value) for name, value in search}
    return {key: label for key, label in labels.items() if label}


def _filter_label(name: str, value: str) -> str:
    if name == "year_from":
        return period_label(value, None)
    if name == "year_to":
        return period_label(None, value)
    if name not in ("filter", "exclude"):
        return _(_OPTIONS[name]) if name in _OPTIONS else ""
    facet, _colon, chosen = value.partition(":")
    label = heading(searcher().facet_label(facet, chosen)) if facet in FACETS else value
    return label if name == "filter" else _("except %(value)s", value=label)


def checked_sites(typed: str) -> list[str]:
    """The origins of the sites that were typed or pasted, such as `https://www.example.org`."""
    addresses = typed.split()
    if len(addresses) > MAX_SITES:
        raise InputError(_("Name %(limit)s sites at most.", limit=MAX_SITES))
    return list(dict.fromkeys(_origin(address.rstrip(",;")) for address in addresses))


def _origin(address: str) -> str:
    """The scheme, host and port of an address. With no scheme, it is `https`."""
    refusal = InputError(
        _("“%(address)s” is not a site’s address, like https://www.example.org.", address=address[:80])
    )
    try:
        parts = urlsplit(address if re.match(r"[A-Za-z]+://", address) else f"https://{address}")
        host = (parts.hostname or "")[:MAX_ORIGIN].encode("idna").decode()
        origin = f"{parts.scheme}://{host}" + (f":{parts.port}" if parts.port else "")
    except ValueError:
        raise refusal from None
    is_a_site = "." in host.removeprefix("*.") or host == "localhost"
    if not is_a_site or len(origin) > MAX_ORIGIN or not re.fullmatch(rf"https?://(\*\.)?{HOST}", origin):
        raise refusal
    return origin


def _one_line(typed: str) -> str:
    return " ".join(_UNPRINTABLE.sub(" ", typed).split())


def _whole_number(typed: str, low: int, high: int) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", typed.strip()) or not low <= int(typed) <= high:
        raise InputError(
            _("“%(typed)s” is not a number from %(low)s to %(high)s.", typed=typed[:20], low=low, high=high)
        )
    return int(typed)
