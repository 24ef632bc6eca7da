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


MEASURES = {
    "recall": Measure(
        N_("Recall"), N_("The share of the relevant records that the search finds. The rest is silence.")
    ),
    "precision": Measure(N_("Precision"), N_("The share of the records found that are relevant. The rest is noise.")),
    "f1": Measure("F1", N_("Recall and precision in one figure, high only when both are.")),
    "p10": Measure("P@10", N_("The share of the first ten places that relevant records hold.")),
    "rprec": Measure(N_("R-precision"), N_("Precision over as many first places as there are relevant records.")),
    "map": Measure("MAP", N_("The quality of the whole ranking: best when every relevant record comes first.")),
    "ndcg10": Measure("nDCG@10", N_("The quality of the first ten places: best when the most relevant come first.")),
    "mrr": Measure("MRR", N_("How soon the first relevant record comes: 1 in first place, a half in second.")),
}
"""Each goes from 0 to 1. Labels and meanings are translated where they are shown."""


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
    result = replace(
        result,
        relevant=len(relevant),
        found=len(relevant.intersection([*result.ranking, *result.deeper])),
        related_found=len(relevant.intersection(result.related)),
        unjudged=fmean(record not in grades for record in first_hits) if first_hits else 0.0,
        measures={},
        curve=[],
    )
    if not relevant:
        return result

    # Related records are set apart from the answer, and have a precision of their own.
    answer_size = result.total - result.related_total
    relevant_in_answer = result.found - result.related_found
    ranks = [rank for rank, record in enumerate(result.ranking, 1) if record in relevant]
    result.measures = {
        "recall": result.found / len(relevant),
        "precision": relevant_in_answer / answer_size if answer_size else 0.0,
        "f1": 2 * relevant_in_answer / (len(relevant) + answer_size),
        "p10": _precision_at(TOP, ranks),
        "rprec": _precision_at(len(relevant), ranks),
        "map": sum(_precisions(ranks)) / len(relevant),
        "ndcg10": _ndcg(first_hits, grades),
        "mrr": 1 / ranks[0] if ranks else 0.0,
    }
    result.curve = _interpolated_precisions(ranks, len(relevant))
    return result


def _precision_at(places: int, ranks: list[int]) -> float:
    """The share of the first places that relevant records hold, given their ranks from 1."""
    return sum(rank <= places for rank in ranks) / places


def _precisions(ranks: list[int]) -> list[float]:
    """The precision down to each relevant record, given their ranks from 1."""
    return [found / rank for found, rank in enumerate(ranks, 1)]


def _ndcg(first_hits: list[str], grades: dict[str, int]) -> float:
    """The gain of the first ten hits, as a share of the best that these grades allow."""
    best_grades = sorted(grades.values(), reverse=True)[:TOP]
    return _discounted_gain(grades.get(record, 0) for record in first_hits) / _discounted_gain(best_grades)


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
