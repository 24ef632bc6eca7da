"""One book's page: reading its table, correcting it, publishing it and taking it back."""

import hashlib

import msgspec
from flask import Blueprint, Response, flash, g, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.contents import pictures
from indexer.contents.additions import Addition
from indexer.contents.model import Table
from indexer.contents.outline import from_outline, to_outline
from indexer.mapping.description import Description
from indexer.support.errors import InputError, SommaireError
from indexer.support.i18n import N_, _
from indexer.support.notices import notice
from opac.web.site import forms, security
from opac.web.site.context import record_or_404, searcher, site
from opac.web.site.jobs import Job
from opac.web.site.scheduling import waiting
from opac.web.staff.contents.tasks import Draft, Kind, Orders, Task

PATIENCE_SECONDS = 4
"""How long a page waits for its task before it says that the task is under way."""
MAX_ORIGIN = 200
DONE = {
    "publish": N_("The table of contents is published."),
    "reattach": N_("The table of contents is published."),
    "remove": N_("The table of contents is taken back."),
    "discard": N_("The table of contents is deleted."),
}

blueprint = Blueprint("book", __name__)


@blueprint.get("/book")
def edit() -> Response:
    """The editor, with the book's added table or else with the draft of the `task` in the address."""
    record = record_or_404(None)
    task = Task.named(site().index, request.args.get("task", ""))
    return _editor(record, task.draft() if task else None)


def _editor(record: Description, draft: Draft | None, error: str = "") -> Response:
    from indexer.generations.changes import contents

    saved = _saved(record)
    draft = draft or (Draft.of(saved.tables, saved.origin) if saved else Draft())
    page = render_template(
        "staff/contents/book.html",
        record=record,
        saved=saved,
        version=_version(saved),
        draft=draft,
        tables=from_outline(draft.outline),
        has_own_table=contents.has_own_table(searcher().index, record.id),
        why_no_pictures=None if pictures.is_available() else notice("ocr_missing"),
        error=error,
    )
    return security.allow_local_pictures(make_response(page, 400 if error else 200))


def _saved(record: Description) -> Addition | None:
    from indexer.generations.changes import contents

    return contents.addition_of(site().index, site().settings, record.id)


def _version(saved: Addition | None) -> str:
    """A checksum of a record's added table, by which a form notices that someone else has changed it."""
    return hashlib.sha256(to_outline(saved.tables if saved else []).encode()).hexdigest()


@blueprint.post("/read")
def read() -> ResponseReturnValue:
    """Read the files that were sent, in the background, or else the pasted text.

    Its form has no stamp, since a stamped form that fails is kept with its files, and pictures must not be.
    """
    from indexer.contents.reading import read_pasted

    record = record_or_404(None)
    files = [(file.filename, file.stream) for file in request.files.getlist("files") if file.filename]
    pasted = request.form.get("pasted", "")
    volume = " ".join(request.form.get("volume", "").split()) or None
    task = Task(site().index)
    try:
        if files:
            task.start("read", Orders(site().settings, volume=volume), files)
        elif pasted.strip():
            task.keep(Draft.of([Table(read_pasted(pasted), volume)]))
        else:
            raise InputError(_("Take a picture, choose a file or paste the table first."))
    except SommaireError as error:
        return _editor(record, None, str(error))
    return to_task(task, record.id)


@blueprint.post("/preview")
def preview() -> str:
    """The part of the page that shows the editor's text as patrons would see it."""
    try:
        return render_template("staff/contents/preview.html", tables=from_outline(request.form["outline"]))
    except InputError as error:
        return render_template("staff/contents/preview.html", tables=[], fault=str(error))


@blueprint.post("/publish")
def publish() -> ResponseReturnValue:
    """Give the book the editor's table. An earlier addition's summary and credit are kept."""
    from indexer.generations.changes import contents

    record = record_or_404(None)
    saved = _saved(record)
    if request.form.get("version", _version(saved)) != _version(saved):
        raise forms.Stale(_("Someone changed this table meanwhile. Publishing again replaces their version."))
    addition = msgspec.structs.replace(
        saved or Addition([]),
        tables=from_outline(request.form["outline"]),
        by=g.staff,
        origin=request.form.get("origin", "")[:MAX_ORIGIN],
        overrides="overrides" in request.form,
        imported=False,
    )
    if not addition.tables:
        raise InputError(_("The table is empty. Read a picture or a file, or type it."))
    contents.check(searcher().index, record.id, addition)
    task = Task(site().index)
    task.keep(Draft.of(addition.tables, addition.origin))
    task.start("publish", Orders(site().settings, record.id, addition=addition))
    return to_task(task, record.id)


@blueprint.post("/remove")
def remove() -> ResponseReturnValue:
    """Take back the book's added table."""
    record = record_or_404(None)
    question = _("Take back the table of “%(title)s”? Its text is deleted.", title=record.title)
    forms.ask_first(question, _("Take the table back"))
    return start("remove", Orders(site().settings, record.id))


def start(kind: Kind, orders: Orders) -> ResponseReturnValue:
    """Start a change to the additions, and lead to the page that follows it."""
    task = Task(site().index)
    task.start(kind, orders)
    return to_task(task, orders.record_id)


def to_task(task: Task, record_id: str) -> ResponseReturnValue:
    """A redirection to the page that follows a task."""
    return redirect(url_for("contents.book.follow", name=task.name, id=record_id or None), 303)


@blueprint.get("/task/<name>")
def follow(name: str) -> ResponseReturnValue:
    """A waiting page while the task is under way, and then a redirection to what comes next."""
    task = Task.named(site().index, name)
    record_id = request.args.get("id", "")
    with waiting() as may_wait:
        job = task.wait(PATIENCE_SECONDS if may_wait else 0) if task else None
    if job and job.active:
        return render_template("staff/contents/waiting.html", job=job)
    if job and job.state == "done" and job.kind != "read":
        return _after_change(job, record_id)
    if task and job and job.state != "done":
        task.delete_uploads()  # Its process may have died before it could.
        flash(job.message or _("The run was cancelled."), "error")
    return redirect(url_for(".edit", id=record_id, task=name) if record_id else url_for("contents.added.orphans"), 303)


def _after_change(job: Job, record_id: str) -> ResponseReturnValue:
    """Say what was done, on the page where the work goes on: that of the next book, or of the next orphan."""
    flash(job.message or _(DONE[job.kind]), "warning" if job.message else "message")
    if job.kind in ("reattach", "discard"):
        return redirect(url_for("contents.added.orphans"), 303)
    return redirect(url_for("contents.finder.find", last=record_id), 303)
