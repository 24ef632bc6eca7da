"""Live statuses, which a page's script asks for once the page is shown."""

from datetime import date

from flask import Flask, Response, abort, get_template_attribute, jsonify, render_template, request
from msgspec.structs import replace

from indexer.mapping.description import Description
from indexer.settings.model import Settings
from opac.availability.circulation import Circulation
from opac.availability.copies import LiveCopy, laid_over
from opac.web.site import scheduling
from opac.web.site.context import searcher

MAX_IDS = 100


def install(app: Flask, settings: Settings) -> None:
    """Add the `/availability` route, if the library has set where to ask for live statuses."""
    app.add_template_global(_catalogue_day, "catalogue_day")
    if not settings.library.availability_url:
        return
    circulation = Circulation(settings.library.availability_url)

    @app.get("/availability")
    def availability() -> Response:
        """Pieces of the page, by record id. A record that is left out keeps the export's status."""
        ids = dict.fromkeys(request.args.getlist("id"))
        if len(ids) > MAX_IDS:
            abort(400)
        records = [record for record in map(searcher().record, ids) if record]
        with scheduling.waiting() as allowed:
            found = circulation.copies(map(_number, records)) if allowed else {}
        response = jsonify({r.id: _pieces(r, found[_number(r)]) for r in records if _number(r) in found})
        response.cache_control.no_store = True
        return response


def _number(record: Description) -> str:
    return record.system_number or record.id


def _catalogue_day() -> str:
    return date.fromtimestamp(searcher().generation.index.manifest.created).isoformat()


def _pieces(record: Description, copies: list[LiveCopy]) -> dict[str, str]:
    summary = get_template_attribute("macros/availability.html", "live_status")
    pieces = {"summary": str(summary([copy.status for copy in copies if copy.status]))}
    if "copies" in request.args:
        items = laid_over(record.items, copies, lambda code: searcher().label("library", code))
        pieces["copies"] = render_template("record/holdings.html", record=replace(record, items=items), live=True)
    return pieces
