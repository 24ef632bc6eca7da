"""Importing and exporting topics, judgments and runs."""

from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from flask import Blueprint, Response, flash, g, request, send_file
from flask.typing import ResponseReturnValue

from indexer.support.i18n import _, ngettext
from opac.search.request.state import BadRequest, one_of
from opac.web.lab.context import done, measured_run, page, store, text
from opac.web.site.context import searcher

if TYPE_CHECKING:
    from opac.evaluation.exports import Export
    from opac.evaluation.model import Judgment, Topic

blueprint = Blueprint("files", __name__, url_prefix="/sets/<int:set_id>")


@blueprint.get("/files")
def form(set_id: int) -> str:
    """The import and export page, with the judgments whose record has gone or has another title."""
    from opac.evaluation.matching import retitled_warning
    from opac.evaluation.records import gone

    judgments = store().judgments(set_id)
    return page("files", gone=gone(searcher(), judgments), retitled=retitled_warning(searcher(), judgments))


@blueprint.post("/files")
def upload(set_id: int) -> ResponseReturnValue:
    """Import a file of topics, of judgments or of another system's run."""
    from opac.evaluation import imports
    from opac.evaluation.measures import measure

    kind = one_of("kind", text("kind"), ("topics", "judgments", "run"))
    file = request.files.get("file")
    if file is None or not file.filename:
        raise BadRequest(_("Choose a file."))
    data = file.read()
    name = file.filename
    topics = store().topics(set_id)
    if kind == "topics":
        return _import_topics(set_id, imports.read_topics(data, name, _flash_doubt), name)
    if kind == "judgments":
        return _import_judgments(set_id, imports.read_judgments(data, name, topics, g.staff, _flash_doubt))
    run = measure(imports.read_run(data, name, topics), store().judgments(set_id))
    return done("", "lab.runs.results", run_id=store().save_run(set_id, run, g.staff).id)


def _import_topics(set_id: int, topics: list["Topic"], filename: str) -> ResponseReturnValue:
    """Add a file's topics to a test set, or to a new one if their identifiers are taken there.

    They keep their identifiers either way, since the file of their judgments goes by those.
    """
    if clashes := store().merge_topics(set_id, topics):
        own = store().test_set(set_id)
        created = store().create_set(store().unused_name(Path(filename).stem.strip() or _("Topics")), topics=topics)
        set_id = created.id
        message = _(
            "“%(own)s” is unchanged, because it uses some of the same numbers for other topics: its topic %(id)s is "
            "“%(query)s”. The file’s topics are in this new test set, “%(new)s”. Import their judgments here.",
            own=own.name,
            id=clashes[0].id,
            query=clashes[0].query[:100],
            new=created.name,
        )
        flash(message, "warning")
    imported = ngettext("%(num)s topic imported.", "%(num)s topics imported.", len(topics))
    return done(imported, "lab.sets.topics", set_id=set_id)


def _import_judgments(set_id: int, judgments: list["Judgment"]) -> ResponseReturnValue:
    """Store the judgments whose record can be told, and say what became of the others."""
    from opac.evaluation.matching import match_records

    matched = match_records(searcher(), judgments)
    before = {(one.topic, one.record): one.grade for one in store().judgments(set_id)}
    store().put(set_id, judgments=matched.judgments)
    if count := len(matched.judgments):
        flash(ngettext("%(num)s judgment imported.", "%(num)s judgments imported.", count))
    else:
        flash(_("No judgment was imported."), "error")
    if changed := sum(before.get((one.topic, one.record), one.grade) != one.grade for one in matched.judgments):
        flash(_("Grades that the file changed: %(count)s.", count=changed), "warning")
    for warning in matched.warnings:
        flash(warning, "warning")
    if not any(one.title for one in judgments):
        flash(_("The file has no titles, so its record numbers were taken to be this catalogue’s."), "warning")
    return done("", ".form")


@blueprint.get("/export/<any(topics, judgments):kind>")
def export(set_id: int, kind: str) -> Response:
    """Download a test set's topics or judgments."""
    from opac.evaluation.exports import write_judgments, write_topics

    if kind == "topics":
        return _download(write_topics(store().topics(set_id), text("format")))
    return _download(write_judgments(store().judgments(set_id), text("format"), store().topics(set_id)))


@blueprint.get("/runs/<int:run_id>/export/<any(ranking, measures):kind>")
def export_run(set_id: int, run_id: int, kind: str) -> Response:
    """Download a run's rankings or measures."""
    from opac.evaluation.exports import write_measures, write_run

    write = write_run if kind == "ranking" else write_measures
    return _download(write(measured_run(set_id, run_id), text("format")))


@blueprint.get("/runs/<int:run_id>/report")
def report(set_id: int, run_id: int) -> Response:
    """Download a run's report, as one page that needs nothing else."""
    from opac.evaluation.cautions import cautions
    from opac.evaluation.exports import Export
    from opac.evaluation.report import html_report

    run = measured_run(set_id, run_id)
    if not run.measures:
        raise BadRequest(_("Nothing can be measured until a record is judged relevant."))
    judgments = store().judgments(set_id)
    notices = [_("Model-labelled")] if store().test_set(set_id).model_labelled else []
    written = html_report(searcher(), run, judgments, notices=notices + cautions(searcher(), run, judgments))
    return _download(Export(written.encode(), f"report-{run.list_name}.html", "text/html; charset=utf-8"))


def _download(export: "Export") -> Response:
    response = send_file(BytesIO(export.data), export.media_type, as_attachment=True, download_name=export.filename)
    response.content_type = export.media_type
    return response


def _flash_doubt(doubt: object) -> None:
    """Show, on the next page, a warning that reading a file gave."""
    flash(str(doubt))
