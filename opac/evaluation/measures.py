"""The measures, in plain words, and their values. Those of the ranking come from trec_eval."""

from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

from msgspec.structs import replace

from indexer.support.i18n import N_
from opac.evaluation.model import Judgment, Run, TopicResult, grades_of

TOP = 10
RECALL_LEVELS = tuple(level / 10 for level in range(11))


class Measure(NamedTuple):
    label: str
    meaning: str
    trec_name: str = ""
    """Empty for a measure of the whole answer."""


MEASURES = {
    "recall": Measure(
        N_("Recall"), N_("The share of the relevant records that the search finds. The rest is silence.")
    ),
    "precision": Measure(N_("Precision"), N_("The share of the records found that are relevant. The rest is noise.")),
    "f1": Measure("F1", N_("Recall and precision in one figure, high only when both are.")),
    "p10": Measure("P@10", N_("The share of the first ten places that relevant records hold."), "P_10"),
    "rprec": Measure(
        N_("R-precision"), N_("Precision over as many first places as there are relevant records."), "Rprec"
    ),
    "map": Measure("MAP", N_("The quality of the whole ranking: best when every relevant record comes first."), "map"),
    "ndcg10": Measure(
        "nDCG@10", N_("The quality of the first ten places: best when the most relevant come first."), "ndcg_cut_10"
    ),
    "mrr": Measure(
        "MRR", N_("How soon the first relevant record comes: 1 in first place, a half in second."), "recip_rank"
    ),
}
"""Each goes from 0 to 1. Labels and meanings are translated where they are shown."""


def measure(run: Run, judgments: Iterable[Judgment]) -> Run:
    """The run with its measures under these judgments. An unjudged record counts as not relevant."""
    grades = grades_of(judgments)
    results = [measure_topic(result, grades.get(result.topic.id, {})) for result in run.results]
    measured = [result for result in results if result.measures]
    shown = [min(len(result.ranking), TOP) for result in measured or results]
    return replace(
        run,
        results=results,
        measures={name: fmean(result.measures[name] for result in measured) for name in MEASURES if measured},
        curve=[fmean(level) for level in zip(*(result.curve for result in measured), strict=True)],
        unjudged=fmean([result.unjudged for result in measured or results], shown) if any(shown) else 0.0,
    )


def measure_topic(result: TopicResult, grades: dict[str, int]) -> TopicResult:
    relevant = {record for record, grade in grades.items() if grade > 0}
    found, first = len(relevant.intersection([*result.ranking, *result.deeper])), result.ranking[:TOP]
    unjudged = sum(record not in grades for record in first) / len(first) if first else 0.0
    result = replace(result, relevant=len(relevant), found=found, unjudged=unjudged, measures={}, curve=[])
    result.related_found = len(relevant.intersection(result.related))
    if relevant:
        # Related records are set apart from the answer, and have a precision of their own.
        worded, size = found - result.related_found, result.total - result.related_total
        trec = _trec_eval(result.ranking, grades)
        result.measures = {
            "recall": found / len(relevant),
            "precision": worded / size if size else 0.0,
            "f1": 2 * worded / (len(relevant) + size),
            **{name: trec.get(one.trec_name, 0.0) for name, one in MEASURES.items() if one.trec_name},
        }
        result.curve = [trec.get(f"iprec_at_recall_{level:.2f}", 0.0) for level in RECALL_LEVELS]
    return result


def _trec_eval(ranking: list[str], grades: dict[str, int]) -> dict[str, float]:
    import pytrec_eval

    if not ranking:
        return {}
    wanted = {"iprec_at_recall", *(one.trec_name for one in MEASURES.values() if one.trec_name)}
    # Ranks stand in for scores: trec_eval would reorder ties, and patrons would not see that order.
    scores = {record: float(-rank) for rank, record in enumerate(ranking)}
    return dict(pytrec_eval.RelevanceEvaluator({"topic": grades}, wanted).evaluate({"topic": scores})["topic"])
