"""The measures, in plain words, and their values. Those of the ranking agree with trec_eval's.

A ranking is measured in the order that patrons see. trec_eval would reorder records whose scores tie.
"""

from collections.abc import Iterable
from math import log2
from statistics import fmean
from typing import NamedTuple

from msgspec.structs import replace

from indexer.support.i18n import N_
from opac.evaluation.model import Judgment, Run, TopicResult, grades_of

TOP = 10
RECALL_LEVELS = tuple(level / 10 for level in range(11))


class Measure(NamedTuple):
    """How a measure is named and explained to a librarian."""

    label: str
    meaning: str
    formula: str


MEASURES = {
    "recall": Measure(
        N_("Recall"),
        N_("The share of the relevant records that the search finds. The rest is silence."),
        N_("relevant records found ÷ relevant records"),
    ),
    "precision": Measure(
        N_("Precision"),
        N_("The share of the records found that are relevant. The rest is noise."),
        N_("relevant records found ÷ records found"),
    ),
    "f1": Measure(
        "F1",
        N_("Recall and precision in one figure, high only when both are."),
        N_("2 × recall × precision ÷ (recall + precision)"),
    ),
    "p10": Measure(
        "P@10",
        N_("The share of the first ten places that relevant records hold."),
        N_("relevant records in places 1 to 10 ÷ 10"),
    ),
    "rprec": Measure(
        N_("R-precision"),
        N_("Precision over as many first places as there are relevant records."),
        N_("relevant records in places 1 to R ÷ R, for R relevant records"),
    ),
    "map": Measure(
        "MAP",
        N_("The quality of the whole ranking: best when every relevant record comes first."),
        N_("(1 ÷ the first relevant place + 2 ÷ the second + …) ÷ relevant records"),
    ),
    "ndcg10": Measure(
        "nDCG@10",
        N_("The quality of the first ten places: best when the most relevant come first."),
        N_("the sum of grade ÷ log₂(place + 1) for the first ten, over the same sum for the best grades possible"),
    ),
    "mrr": Measure(
        "MRR",
        N_("How soon the first relevant record comes: 1 in first place, a half in second."),
        N_("1 ÷ the first relevant place"),
    ),
}
"""Each goes from 0 to 1. Its texts are translated where they are shown."""

WORKING = ("total", "relevant", "found", "places", "first_grades", "best_grades", "unjudged_first", "unjudged_total")
"""The attributes of a `TopicResult` from which all its figures follow. They go wherever those figures go."""


def measure(run: Run, judgments: Iterable[Judgment]) -> Run:
    """The run with its measures under these judgments. An unjudged record counts as not relevant."""
    grades = grades_of(judgments)
    results = [measure_topic(result, grades.get(result.topic.id, {})) for result in run.results]
    measured = [result for result in results if result.measures]
    means = {name: fmean(result.measures[name] for result in measured) for name in MEASURES} if measured else {}
    curve = [fmean(level) for level in zip(*(result.curve for result in measured), strict=True)]
    return replace(run, results=results, measures=means, curve=curve, unjudged=_unjudged_share(measured or results))


def _unjudged_share(results: list[TopicResult]) -> float:
    """The share of the hits in the first ten places, over all these topics, that have no judgment."""
    hits_shown = [min(len(result.ranking), TOP) for result in results]
    if not any(hits_shown):
        return 0.0
    return fmean([result.unjudged for result in results], weights=hits_shown)


def measure_topic(result: TopicResult, grades: dict[str, int]) -> TopicResult:
    """One topic's result with its counts, measures and curve. It has no measures if no record is relevant."""
    relevant = {record for record, grade in grades.items() if grade > 0}
    first_hits = result.ranking[:TOP]
    judged_hits = grades.keys() & {*result.ranking, *result.deeper}
    unjudged_first = sum(record not in grades for record in first_hits)
    result = replace(
        result,
        relevant=len(relevant),
        found=len(relevant & judged_hits),
        places=[place for place, record in enumerate(result.ranking, 1) if record in relevant],
        first_grades=[grades.get(record, 0) for record in first_hits],
        best_grades=sorted((grades[record] for record in relevant), reverse=True)[:TOP],
        related_found=len(relevant.intersection(result.related)),
        unjudged_first=unjudged_first,
        unjudged_total=result.total - len(judged_hits),
        unjudged=unjudged_first / len(first_hits) if first_hits else 0.0,
        measures={},
        curve=[],
    )
    if relevant:
        result.measures = _measures(result)
        result.curve = _interpolated_precisions(result.places, result.relevant)
    return result


def _measures(result: TopicResult) -> dict[str, float]:
    """The value of each of `MEASURES`, from the counts of a topic that has a relevant record."""
    places = result.places
    return {
        "recall": result.found / result.relevant,
        "precision": result.found / result.total if result.total else 0.0,
        "f1": 2 * result.found / (result.relevant + result.total),
        "p10": _precision_at(TOP, places),
        "rprec": _precision_at(result.relevant, places),
        "map": sum(_precisions(places)) / result.relevant,
        "ndcg10": _discounted_gain(result.first_grades) / _discounted_gain(result.best_grades),
        "mrr": 1 / places[0] if places else 0.0,
    }


def _precision_at(places: int, ranks: list[int]) -> float:
    """The share of the first places that relevant records hold, given their ranks from 1."""
    return sum(rank <= places for rank in ranks) / places


def _precisions(ranks: list[int]) -> list[float]:
    """The precision down to each relevant record, given their ranks from 1."""
    return [found / rank for found, rank in enumerate(ranks, 1)]


def _discounted_gain(ranked_grades: Iterable[int]) -> float:
    """The sum of the grades, each worth less the lower it is ranked."""
    return sum(grade / log2(rank + 1) for rank, grade in enumerate(ranked_grades, 1))


def _interpolated_precisions(ranks: list[int], relevant_count: int) -> list[float]:
    """For each level of recall, the best precision at that recall or beyond; 0 if it is never reached."""
    precisions = _precisions(ranks)
    curve = []
    for level in RECALL_LEVELS:
        # This is how trec_eval rounds a level up to a number of records.
        records_needed = max(int(level * relevant_count + 0.9), 1)
        curve.append(max(precisions[records_needed - 1 :], default=0.0))
    return curve
