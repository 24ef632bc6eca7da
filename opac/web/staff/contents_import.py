"""The page on which a manager imports tables of contents in bulk, or has them looked up."""

from urllib.parse import urlsplit

from flask import Blueprint, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.enrichment.report import LABELS
from indexer.enrichment.run import Orders
from indexer.support.errors import InputError, SommaireError
from indexer.support.i18n import _
from opac.web.site.context import site
from opac.web.site.login import guard
from opac.web.staff.contents_import_job import ImportSlot
from opac.web.staff.runs import STAGES

MAX_CREDIT_CHARACTERS = 200

blueprint = Blueprint("contents_import", __name__, url_prefix="/staff/contents-import")
guard(
    blueprint,
    None,
    "contents_import.page",
    lambda: site().settings.staff.max_upload_megabytes << 20,
    roles=("manager",),
)


@blueprint.errorhandler(SommaireError)
@blueprint.errorhandler(OSError)
def _failed(error: Exception) -> ResponseReturnValue:
    if request.method != "POST":
        raise error
    flash(str(error), "error")
    return _to_page()


@blueprint.get("")
def page() -> str:
    """The forms, after the last import's report; or the progress of the one under way."""
    slot = ImportSlot(site().index)
    job = slot.current()
    return render_template(
        "staff/contents_import.html",
        job=job,
        stopping=bool(job and slot.cancel_mark(job).exists()),
        report=slot.report(job) if job else None,
        server=urlsplit(site().settings.lookup.url).hostname,
        outcomes=LABELS,
        stages=STAGES,
        max_credit=MAX_CREDIT_CHARACTERS,
    )


@blueprint.post("/files")
def files() -> ResponseReturnValue:
    """Start an import of the uploaded files."""
    uploads = [(file.filename, file.stream) for file in request.files.getlist("files") if file.filename]
    if not uploads:
        raise InputError(_("Choose at least one file."))
    credit = " ".join(request.form.get("credit", "").split())
    if len(credit) > MAX_CREDIT_CHARACTERS:
        raise InputError(_("The credit is longer than %(limit)s characters.", limit=MAX_CREDIT_CHARACTERS))
    orders = Orders(replace="replace" in request.form, credit=credit, by=g.staff)
    ImportSlot(site().index).start(orders, uploads, site().settings)
    return _to_page()


@blueprint.post("/lookup")
def lookup() -> ResponseReturnValue:
    """Start asking the SRU server for the books that have no table."""
    ImportSlot(site().index).start(Orders(lookup=True, by=g.staff), [], site().settings)
    return _to_page()


@blueprint.post("/cancel")
def cancel() -> ResponseReturnValue:
    """Stop the job under way. A look-up publishes what it has found."""
    slot = ImportSlot(site().index)
    job = slot.current()
    if job and job.active and job.id == request.form.get("job"):
        slot.cancel_mark(job).touch()
    return _to_page()


def _to_page() -> ResponseReturnValue:
    return redirect(url_for("contents_import.page"), 303)
