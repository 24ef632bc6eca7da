"""Live statuses, which a page's script asks for once the page is shown."""

from datetime import date
from weakref import WeakKeyDictionary

from flask import Flask, Response, abort, get_template_attribute, jsonify, render_template, request
from msgspec.structs import replace

from indexer.engine.interface import Index
from indexer.mapping.description import Description
from indexer.mapping.systems import Layout
from indexer.settings.model import Settings
from indexer.text.words import fold
from opac.availability.circulation import Circulation
from opac.availability.copies import LiveCopy
from opac.availability.hiding import public_copies
from opac.availability.overlay import laid_over, settled, stated_runs
from opac.search.results.copies import WantedCopy, wanted_copy
from opac.web.site import kiosk, scheduling
from opac.web.site.context import page_searcher, search_state, searcher

MAX_IDS = 100
_LISTS_COPIES: WeakKeyDictionary[Index, bool] = WeakKeyDictionary()


def install(app: Flask, settings: Settings) -> None:
    """Add the `/availability` route, if the library has set where to ask for live statuses."""
    app.add_template_global(_catalogue_day, "catalogue_day")
    app.add_template_global(_lists_copies, "lists_copies")
    if not settings.library.availability_url:
        return
    circulation = Circulation(settings.library.availability_url)

    @app.get("/availability")
    def availability() -> Response:
        """Pieces of the page, by record id. A record that is left out keeps the export's status."""
        ids = dict.fromkeys(request.args.getlist("id"))
        if len(ids) > MAX_IDS:
            abort(400)
        wanted = _wanted_copy()
        records = [record for record in map(searcher().record, ids) if record]
        with scheduling.waiting() as allowed:
            found = circulation.copies(map(_number, records)) if allowed else {}
        answered = [record for record in records if _number(record) in found]
        pieces = {record.id: _pieces(record, found[_number(record)], wanted) for record in answered}
        response = jsonify({record_id: shown for record_id, shown in pieces.items() if shown})
        response.cache_control.no_store = True
        return response


def _number(record: Description) -> str:
    return record.system_number or record.id


def _layout(record: Description) -> Layout:
    generation = searcher().generation
    source = generation.source(record.id)
    assert source
    return Layout(source, generation.profiles[source.profile])


def _public(record: Description, layout: Layout, copies: list[LiveCopy]) -> list[LiveCopy]:
    """A record's live copies with their precise statuses, without those that are hidden."""
    precise = settled(layout.single_copies(with_hidden=True), copies, _branch_name)
    return public_copies(precise, record.items, layout.hidden_copies(), layout.profile.hide, searcher().label)


def _catalogue_day() -> str:
    return date.fromtimestamp(searcher().generation.index.manifest.created).isoformat()


def _lists_copies() -> bool:
    """Whether the export lists copies at all. If it does not, a record without any may still be on the shelf."""
    index = searcher().index
    if index not in _LISTS_COPIES:
        has_places = any(index.browse(column, "", 1) for column in ("library", "call_number"))
        _LISTS_COPIES[index] = has_places or any(one.key != "online" for one in index.browse("availability", "", 2))
    return _LISTS_COPIES[index]


def _wanted_copy() -> WantedCopy:
    """What the page's search asks of a copy. The script repeats the search's parameters."""
    state = search_state()
    return wanted_copy(state, page_searcher().plan(state).matching)


def _pieces(record: Description, answer: list[LiveCopy], wanted: WantedCopy) -> dict[str, str]:
    """The best of a record's live copies and, if the page asks for them, their table. Empty if none is public."""
    layout = _layout(record)
    copies = _public(record, layout, answer)
    if not copies:
        return {}
    # A service may give a branch's name where the export has its code.
    codes = {fold(name): copy.library for copy in record.items for name in (_branch_name(copy.library), copy.library)}
    coded = [copy._replace(library=codes.get(fold(copy.library), copy.library)) for copy in copies]
    exported = layout.single_copies()
    items = laid_over(exported, coded, _branch_name)
    summary = get_template_attribute("macros/availability.html", "live_copy")
    pieces = {"summary": str(summary(wanted.best(items)))}
    if "copies" in request.args:
        items += stated_runs(record.items, exported)
        table = render_template("record/holdings.html", record=replace(record, items=items), live=True)
        pieces["copies"] = kiosk.confined_piece(table)
    return pieces


def _branch_name(code: str) -> str:
    return searcher().label("library", code)
