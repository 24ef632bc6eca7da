"""What a reader must know before trusting a run's figures."""

from collections.abc import Sequence

from indexer.support.i18n import _, ngettext
from opac.evaluation.charts import percent
from opac.evaluation.matching import retitled_warning
from opac.evaluation.model import Judgment, Run
from opac.evaluation.records import gone
from opac.search.searcher import Searcher


def cautions(searcher: Searcher, run: Run, judgments: Sequence[Judgment]) -> list[str]:
    """Translated sentences on what the figures leave out, and on what they count as missed or as noise."""
    known = {result.topic.id for result in run.results}
    said = [f"{result.topic.id}: {result.error}" for result in run.results if result.error]
    if count := len(run.results) - len(run.measured):
        said.append(
            ngettext(
                "%(num)s topic has no relevant record, and is left out.",
                "%(num)s topics have no relevant record, and are left out.",
                count,
            )
        )
    if count := sum(one.topic not in known for one in judgments):
        said.append(
            ngettext(
                "%(num)s judgment is of an unknown topic, and is left out.",
                "%(num)s judgments are of unknown topics, and are left out.",
                count,
            )
        )
    relevant = (judgment for judgment in judgments if judgment.grade and judgment.topic in known)
    if count := len({judgment.record for judgment in gone(searcher, relevant)}):
        said.append(
            ngettext(
                "%(num)s relevant record is not in the catalogue, and counts as missed.",
                "%(num)s relevant records are not in the catalogue, and count as missed.",
                count,
            )
        )
    if warning := retitled_warning(searcher, judgments):
        said.append(warning)
    return said + left_unjudged(run)


def left_unjudged(run: Run) -> list[str]:
    """Translated sentences on the run's records that nobody has judged. There is none if all are judged."""
    said = []
    if run.unjudged_total:
        said.append(
            _(
                "Records left unjudged: %(count)s of the %(total)s found. They count as noise until they are judged.",
                count=run.unjudged_total,
                total=run.total,
            )
        )
    if run.unjudged:
        said.append(
            _(
                "Of the hits in the first ten places, %(share)s are not judged and count as not relevant.",
                share=percent(run.unjudged),
            )
        )
    return said
