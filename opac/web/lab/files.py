"""Importing and exporting topics, judgments and runs."""

from io import BytesIO
from typing import TYPE_CHECKING

from flask import Blueprint, Response, flash, g, request, send_file
from flask.typing import ResponseReturnValue

from indexer.support.i18n import _, ngettext
from opac.search.request.state import BadRequest, one_of
from opac.web.lab.context import done, measured_run, page, store, text
from opac.web.site.context import searcher

if TYPE_CHECKING:
    from opac.evaluation.exports import Export

blueprint = Blueprint("files", __name__, url_prefix="/sets/<int:set_id>")


@blueprint.get("/files")
def form(set_id: int) -> str:
    """The import and export page, with the judgments whose record has gone."""
    from opac.evaluation.records import gone

    return page("files", gone=gone(searcher(), store().judgments(set_id)))


@blueprint.post("/files")
def upload(set_id: int) -> ResponseReturnValue:
    """Import a file of topics, of judgments or of another system's run."""
    from opac.evaluation import imports
    from opac.evaluation.measures import measure
    from opac.evaluation.records import with_titles

    kind = one_of("kind", text("kind"), ("topics", "judgments", "run"))
    file = request.files.get("file")
    if file is None or not file.filename:
        raise BadRequest(_("Choose a file."))
    data = file.read()
    name = file.filename
    topics = store().topics(set_id)
    if kind == "topics":
        store().put(set_id, topics := imports.read_topics(data, name, _flash_doubt))
        return done(ngettext("%(num)s topic imported.", "%(num)s topics imported.", len(topics)), "lab.sets.topics")
    if kind == "judgments":
        read = imports.read_judgments(data, name, {topic.id for topic in topics}, g.staff, _flash_doubt)
        store().put(set_id, judgments=with_titles(searcher(), read))
        return done(ngettext("%(num)s judgment imported.", "%(num)s judgments imported.", len(read)), ".form")
    run = measure(imports.read_run(data, name, topics), store().judgments(set_id))
    return done("", "lab.runs.results", run_id=store().save_run(set_id, run, g.staff).id)


@blueprint.get("/export/<any(topics, judgments):kind>")
def export(set_id: int, kind: str) -> Response:
    """Download a test set's topics or judgments."""
    from opac.evaluation.exports import write_judgments, write_topics

    if kind == "topics":
        return _download(write_topics(store().topics(set_id), text("format")))
    return _download(write_judgments(store().judgments(set_id), text("format")))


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
