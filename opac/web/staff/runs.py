"""The catalogue's status, the runs that change it, and their history."""

from contextlib import suppress

from flask import Blueprint, abort, flash, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from indexer.generations.runs import history
from indexer.generations.runs.acts import ACTS, in_brief
from indexer.support.errors import InputError, SommaireError
from indexer.support.i18n import N_, _
from indexer.support.notices import notice
from opac.web.site.context import site
from opac.web.staff.jobs import Jobs, Kind

KINDS = ACTS | {"meaning": N_("Search by meaning"), "preset": N_("Download of a vocabulary"), "harvest": N_("Harvest")}
ORIGINS = {history.INBOX: N_("From the inbox"), history.HARVEST: N_("From the server’s harvest")}
STAGES = {
    "": N_("Starting"),
    "waiting": N_("Waiting for another run to end"),
    "reading": N_("Reading"),
    "vocabulary": N_("Vocabulary"),
    "indexing": N_("Indexing"),
    "publishing": N_("Publishing"),
    "model": N_("Preparing the model"),
    "embedding": N_("Making the vectors"),
}

blueprint = Blueprint("runs", __name__)
blueprint.context_processor(
    lambda: {"KINDS": KINDS, "ORIGINS": ORIGINS, "STAGES": STAGES, "notice": notice, "in_brief": in_brief}
)


@blueprint.app_template_filter()
def serial(generation: str) -> str:
    """The number by which pages call a generation: `12` for `000012-9f3c`."""
    return generation[:6].lstrip("0")


@blueprint.app_template_filter()
def layout_name(layout: str) -> str:
    """A layout of copies as pages call it: by its library system, or by its MARC field if many systems share it."""
    if layout.isdigit():
        return _("field %(tag)s", tag=layout)
    return layout.upper() if len(layout) <= 3 else layout.capitalize()


@blueprint.app_template_filter()
def file_names(names: list[str]) -> list[str]:
    """The names of a run's files or of vocabularies, as pages show them."""
    from indexer.generations.intake.vocabularies import FROM_EXPORT

    return [_("The authorities that came with the records") if name == FROM_EXPORT else name for name in names]


def jobs() -> Jobs:
    """The slot for this catalogue's runs."""
    return Jobs(site().index)


def to_progress() -> ResponseReturnValue:
    """A redirection to the page that follows the run."""
    return redirect(url_for("staff.runs.progress"), 303)


@blueprint.get("/", strict_slashes=False)
def status() -> str:
    """The page of the catalogue's state and of imports, or of its damage."""
    from indexer.generations.upkeep import care

    found = error = None
    try:
        store = site().catalogue.store
        if store.current() or store.generations():
            found = care.status(site().index, site().settings)
    except SommaireError as problem:
        error = problem
    return render_template("staff/status.html", status=found, error=error, job=jobs().current())


def _start(kind: Kind) -> ResponseReturnValue:
    files = [(file.filename, file.stream) for file in request.files.getlist("files") if file.filename]
    if not files:
        raise InputError(_("Choose at least one file."))
    jobs().start(kind, files, site().settings)
    return to_progress()


@blueprint.post("/records")
def records() -> ResponseReturnValue:
    """Start an update or a full rebuild from the uploaded records."""
    return _start("index" if request.form.get("kind") == "index" else "update")


@blueprint.post("/vocabulary")
def vocabulary() -> ResponseReturnValue:
    """Start a reindexing that adds the uploaded vocabularies."""
    return _start("reindex")


@blueprint.post("/reindex")
def reindex() -> ResponseReturnValue:
    """Start a reindexing of the stored records."""
    jobs().start("reindex", [], site().settings)
    return to_progress()


@blueprint.post("/meaning")
def meaning() -> ResponseReturnValue:
    """Switch search by meaning on, which starts a job, or off, which is done at once."""
    from indexer.generations.upkeep import care

    if request.form["switch"] == "on":
        jobs().start("meaning", [], site().settings)
        return to_progress()
    if problem := care.switch_meaning(site().index, site().settings, False).meaning_problem:
        raise SommaireError(problem)
    return redirect(url_for(".status"), 303)


@blueprint.get("/progress")
def progress() -> ResponseReturnValue:
    """The page that follows the latest job, then shows its report."""
    job = jobs().current()
    if job is None:
        return redirect(url_for(".status"))
    stopping = jobs().cancel_mark(job).exists()
    return render_template("staff/progress.html", job=job, stopping=stopping, entry=_entry(job.run))


@blueprint.post("/cancel")
def cancel() -> ResponseReturnValue:
    """Stop the running job, or give up a refused rebuild."""
    jobs().cancel(request.form.get("job", ""))
    return to_progress()


@blueprint.post("/confirm")
def confirm() -> ResponseReturnValue:
    """Publish a rebuild that was refused for losing too many records."""
    jobs().confirm(request.form.get("job", ""), site().settings)
    return to_progress()


@blueprint.post("/rollback")
def rollback() -> ResponseReturnValue:
    """Make an earlier generation live."""
    from indexer.generations.upkeep import care

    name = care.rollback(site().index, site().settings, request.form["generation"])
    flash(_("Generation %(name)s is now live.", name=serial(name)))
    return redirect(url_for(".status"), 303)


def _entry(name: str) -> history.LoggedRun | None:
    """The logged run of that name, worded for this page."""
    entries = history.entries(site().index) if name else []
    return next((entry.worded() for entry in entries if entry.name == name), None)


@blueprint.get("/history")
def past() -> str:
    """The page that lists the logged runs."""
    return render_template("staff/history.html", entries=history.entries(site().index))


@blueprint.get("/history/<name>")
def run(name: str) -> str:
    """The page of one logged run's report."""
    entry = _entry(name) or abort(404)
    return render_template("staff/run.html", entry=entry, way_back=_way_back(entry))


def _way_back(entry: history.LoggedRun) -> str | None:
    """The generation that was live before a run changed the catalogue, if it is still kept and is not live again."""
    with suppress(SommaireError):
        store = site().catalogue.store
        if entry.published and entry.previous != store.current() and entry.previous in store.generations():
            return entry.previous
    return None


@blueprint.get("/history/<name>/rejects")
def rejects(name: str) -> ResponseReturnValue:
    """The records that a run rejected, as a download."""
    path = history.rejects_path(site().index, (_entry(name) or abort(404)).name).absolute()
    if not path.is_file():
        abort(404)
    return send_file(path, "application/octet-stream", as_attachment=True)
