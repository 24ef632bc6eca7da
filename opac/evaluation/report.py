"""One HTML file that needs nothing else: measures, charts, and each topic's silence and noise."""

from collections.abc import Sequence

from indexer.support.i18n import _, language, ngettext
from indexer.support.resources import TEMPLATES
from opac.evaluation import charts
from opac.evaluation.access_points import AccessTable
from opac.evaluation.diagnosis import diagnose
from opac.evaluation.lists import LISTS
from opac.evaluation.measures import MEASURES
from opac.evaluation.model import Judgment, Run
from opac.evaluation.records import FIELD_LABELS
from opac.search.searcher import Searcher

DIAGNOSED = 50
LISTED = 10


def html_report(
    searcher: Searcher,
    run: Run,
    judgments: Sequence[Judgment],
    access: AccessTable | None = None,
    notices: Sequence[str] = (),
) -> str:
    """The report of a run. Unless it was imported, its weakest topics are searched again and explained."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    weakest = sorted(run.measured, key=lambda result: result.measures["map"])[:DIAGNOSED] if run.tuning else []
    diagnoses = [diagnose(searcher, result.topic, judgments, run.tuning, LISTED, run.depth) for result in weakest]
    environment = Environment(loader=FileSystemLoader(TEMPLATES), autoescape=True, undefined=StrictUndefined)
    return environment.get_template("lab/standalone_report.html").render(
        _=_,
        ngettext=ngettext,
        language=language.get(),
        charts=charts,
        MEASURES=MEASURES,
        LISTS=LISTS,
        rebuilt=run.generation not in ("", searcher.index.name),
        field_labels=FIELD_LABELS,
        run=run,
        records=searcher.count,
        access=access,
        notices=notices,
        diagnoses=[one for one in diagnoses if one.silence or one.low or one.noise],
    )
