"""The sample catalogue."""

from pathlib import Path

from indexer.engine import open_store
from indexer.generations.changes.rebuild import rebuild
from indexer.generations.runs.report import Progress, quiet
from indexer.settings.model import Settings
from indexer.support.errors import CatalogueError
from indexer.support.i18n import _
from indexer.support.resources import CONFIG
from opac.evaluation.imports import read_judgments, read_topics
from opac.evaluation.records import with_titles
from opac.evaluation.store import LabStore
from opac.search.catalogue import LiveCatalogue

SAMPLE = CONFIG / "sample"


def build_sample(folder: Path, settings: Settings, meaning: bool | None = None, progress: Progress = quiet) -> None:
    store = open_store(folder, settings)
    if store.current() and not store.open_sources().manifest.sample:
        raise CatalogueError(_("%(folder)s holds a real catalogue, which the sample will not replace.", folder=folder))
    report = rebuild(
        folder,
        [SAMPLE / "records.txt"],
        settings,
        authorities=[SAMPLE / "authorities.txt"],
        sample=True,
        meaning=meaning,
        progress=progress,
    )
    if meaning and report.meaning_problem:
        raise CatalogueError(report.meaning_problem)
    _add_test_set(folder, settings)


def _add_test_set(folder: Path, settings: Settings) -> None:
    """Only to an empty lab: judgments made in an earlier demo stay as they are."""
    lab = LabStore(folder)
    if not lab.test_sets():
        topics = read_topics((SAMPLE / "topics.tsv").read_bytes(), "topics.tsv")
        judgments = read_judgments((SAMPLE / "qrels.txt").read_bytes(), "qrels.txt", judge="model-labelled")
        lab.create_set(
            _("Sample topics"),
            _("Chosen to show each access point at work. Model-labelled: no librarian has checked them."),
            model_labelled=True,
            topics=topics,
            judgments=with_titles(LiveCatalogue(folder, settings).searcher(), judgments),
        )
