"""What each access point is worth: the same topics, with one of them switched off."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from msgspec import Struct, structs

from indexer.support.i18n import N_, _
from opac.evaluation.comparison import compare
from opac.evaluation.lists import RESULTS, giving
from opac.evaluation.model import Judgment, Run, Topic, TopicResult
from opac.evaluation.runs import run_topics
from opac.search.ranking.tuning import Tuning
from opac.search.searcher import Searcher


@dataclass(frozen=True)
class AccessPoint:
    """A way for a search to reach a record: some index fields, or an option of the search."""

    name: str
    label: str
    fields: tuple[str, ...] = ()

    def switched_off(self, tuning: Tuning) -> Tuning:
        """The tuning with this access point switched off."""
        return replace(
            tuning,
            weights=tuning.weights | dict.fromkeys(self.fields, 0.0),
            references=tuning.references and self.name != "references",
            stemming=tuning.stemming and self.name != "stemming",
            related=tuning.related and self.name != "related",
        )


ACCESS_POINTS = (
    AccessPoint("contents", N_("Tables of contents"), ("toc", "part")),
    AccessPoint("references", N_("See references")),
    AccessPoint("variant_titles", N_("Variant titles"), ("variant_title", "hidden_title")),
    AccessPoint("uniform_titles", N_("Uniform and form titles"), ("uniform_title", "form_title")),
    AccessPoint("stemming", N_("Other forms of a word")),
    AccessPoint("related", N_("Related records")),
)


class Worth(Struct):
    """What the measures become without one access point."""

    name: str
    label: str
    """Translated."""
    measures: dict[str, float]
    """Without the access point."""
    change: dict[str, float]
    """Those, less the measures with it: negative when it helps."""
    lost: int
    """The relevant records that are no longer found, over all topics."""
    p_value: float
    """Of the change in MAP."""
    lost_from_results: int
    """Like `lost`, in the results alone. A longer list may hide the loss by finding the same records further down."""
    changed: list[tuple[TopicResult, TopicResult]]
    """The topics whose measures change, with the access point and without it. Their rankings are left out."""


class AccessTable(Struct):
    """The run with every access point, and a row for each one switched off."""

    baseline: Run
    rows: list[Worth]
    """Empty when no topic has a relevant record."""


def access_table(
    searcher: Searcher, topics: Sequence[Topic], judgments: Iterable[Judgment], baseline: Run | None = None
) -> AccessTable:
    """Measure the topics without each access point. Give `baseline` if that run has just been made."""
    judgments = list(judgments)
    rows = []
    baseline = baseline or run_topics(searcher, topics, judgments)
    relevant = {(one.topic, one.record) for one in judgments if one.grade}
    of_results = giving(searcher, RESULTS)
    is_results = baseline.list_name == RESULTS
    in_results = relevant & (baseline if is_results else run_topics(of_results, topics, judgments)).found
    for point in ACCESS_POINTS if baseline.measures else ():
        if point.name == "related" and not searcher.tuning.related:
            continue
        run = run_topics(searcher, topics, judgments, point.switched_off(searcher.tuning), depth=baseline.depth)
        results = run if is_results else run_topics(searcher, topics, judgments, point.switched_off(of_results.tuning))
        worth = Worth(
            point.name,
            _(point.label),
            run.measures,
            change={name: value - baseline.measures[name] for name, value in run.measures.items()},
            lost=len((baseline.found & relevant) - run.found),
            p_value=compare(baseline, run, judgments).p_value,
            lost_from_results=len(in_results - results.found),
            changed=_changed(baseline, run),
        )
        rows.append(worth)
    return AccessTable(baseline, rows)


def _changed(before: Run, after: Run) -> list[tuple[TopicResult, TopicResult]]:
    """The topics whose measures differ between two runs, as each run has them."""
    pairs = zip(before.results, after.results, strict=True)
    return [(figures_only(one), figures_only(other)) for one, other in pairs if one.measures != other.measures]


def figures_only(result: TopicResult) -> TopicResult:
    """A topic's result without its long lists of records."""
    return structs.replace(result, ranking=[], deeper=[], related=[])
