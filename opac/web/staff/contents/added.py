"""What the library has added: the list, its orphans, and the export for the library system."""

import io
import zipfile
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Literal

from flask import Blueprint, abort, flash, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from indexer.support.i18n import N_, _
from opac.search.request.state import MAX_QUERY_LENGTH
from opac.web.site import forms
from opac.web.site.context import record_or_404, site
from opac.web.site.login import managers_only
from opac.web.site.paging import Pager
from opac.web.staff.contents import book
from opac.web.staff.contents.finder import PAGE_SIZE, books_for
from opac.web.staff.contents.tasks import Orders

if TYPE_CHECKING:
    from indexer.generations.changes.contents import Listed

STATES = {
    "outranked": N_("Not shown: the library system has a table for this book"),
    "waiting": N_("Not published yet"),
}
FILE_NAMES = {"iso2709": "contents.mrc", "marcxml": "contents.xml"}

blueprint = Blueprint("added", __name__)


@blueprint.app_template_filter()
def day_of(seconds: float) -> str:
    """The ISO date of a time since 1970, in the server's time zone."""
    return datetime.fromtimestamp(seconds, UTC).astimezone().date().isoformat()


def _listed(are_orphans: bool) -> list["Listed"]:
    from indexer.generations.changes import contents

    return [one for one in contents.listed(site().index, site().settings) if (one.state == "orphan") == are_orphans]


def _page(template: str, additions: list["Listed"]) -> str:
    last = max(1, -(-len(additions) // PAGE_SIZE))
    page = min(max(request.args.get("page", 1, int), 1), last)
    pager = Pager(page, PAGE_SIZE, len(additions), lambda number: f"{request.script_root}{request.path}?page={number}")
    shown = additions[(page - 1) * PAGE_SIZE : page * PAGE_SIZE]
    return render_template(template, additions=shown, pager=pager, STATES=STATES)


@blueprint.get("/added")
def listed() -> str:
    """The additions that have a record, the latest first."""
    return _page("staff/contents/added.html", _listed(are_orphans=False))


@blueprint.get("/orphans")
def orphans() -> str:
    """The additions whose book is no longer in the catalogue."""
    return _page("staff/contents/orphans.html", _listed(are_orphans=True))


def _orphan() -> "Listed":
    """The orphan whose key is in the address."""
    return next((one for one in _listed(are_orphans=True) if one.key == request.args.get("key")), None) or abort(404)


@blueprint.get("/orphan")
@managers_only
def orphan() -> str:
    """The search for the book that an orphan belongs to, by its title at first."""
    found = _orphan()
    wanted = request.args.get("q", found.title).strip()[:MAX_QUERY_LENGTH]
    return render_template("staff/contents/orphan.html", orphan=found, wanted=wanted, hits=books_for(wanted))


@blueprint.post("/orphan/reattach")
@managers_only
def reattach() -> ResponseReturnValue:
    """Give an orphan to a record."""
    record, found = record_or_404(request.form["id"]), _orphan()
    if record.contents:
        question = _("“%(title)s” already has a table. Give it this one all the same?", title=record.title)
        forms.ask_first(question, _("Give it this table"))
    return book.start("reattach", Orders(site().settings, record.id, orphan=found.key))


@blueprint.post("/orphan/discard")
@managers_only
def discard() -> ResponseReturnValue:
    """Delete an orphan."""
    found = _orphan()
    forms.ask_first(_("Delete the table of “%(title)s” for good?", title=found.title), _("Delete the table"))
    return book.start("discard", Orders(site().settings, orphan=found.key))


@blueprint.get("/export")
@managers_only
def export() -> ResponseReturnValue:
    """The enriched records, with their staff data. If some are too long for ISO 2709, a zip of both formats."""
    from indexer.generations.changes.giving_back import give_back

    container: Literal["iso2709", "marcxml"] = "marcxml" if request.args.get("format") == "marcxml" else "iso2709"
    given = give_back(site().index, site().settings, container=container, as_327=request.args.get("field") == "327")
    if not given.records:
        flash(_("No record has an added table yet."), "warning")
        return redirect(url_for(".listed"), 303)
    if not given.too_long:
        return send_file(io.BytesIO(given.files[container]), as_attachment=True, download_name=FILE_NAMES[container])
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in given.files.items():
            archive.writestr(FILE_NAMES[name], content)
        reason = _("These records are too long for ISO 2709, and are in the MARCXML file:")
        archive.writestr("README.txt", "\n".join([reason, *given.too_long, ""]))
    packed.seek(0)
    return send_file(packed, as_attachment=True, download_name="contents.zip")
