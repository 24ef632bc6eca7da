"""Two runs, topic by topic, and whether chance alone could explain their difference."""

from collections.abc import Iterable, Sequence
from statistics import fmean

from msgspec import Struct

from indexer.support.i18n import _
from opac.evaluation.measures import MEASURES, measure_topic
from opac.evaluation.model import Judgment, LabError, Run, Topic, grades_of
from opac.search.request.state import one_of

SIGNIFICANT = 0.05
RESAMPLES = 10_000
NOTICEABLE = 0.0005
"""The least change that shows in a figure of three decimals."""
_TIE = 1e-9


class Pair(Struct):
    topic: Topic
    before: float
    after: float

    @property
    def change(self) -> float:
        return self.after - self.before


class Comparison(Struct):
    measure: str
    pairs: list[Pair]
    """The topics that both runs have and that have a relevant record, the greatest gain first."""
    before: float
    after: float
    better: int
    worse: int
    same: int
    p_value: float

    @property
    def change(self) -> float:
        return self.after - self.before

    @property
    def significant(self) -> bool:
        return self.p_value < SIGNIFICANT

    @property
    def verdict(self) -> str:
        if not self.better and not self.worse:
            return _("No topic changes.")
        if not self.significant:
            return _("Chance could explain this difference. More topics would tell.")
        if self.change > 0:
            return _("This is a gain that chance is unlikely to explain.")
        return _("This is a loss that chance is unlikely to explain.")


def compare(first: Run, second: Run, judgments: Iterable[Judgment], measure: str = "map") -> Comparison:
    """Both are measured again under these judgments, so that judging done in between favours neither."""
    one_of("measure", measure, MEASURES)
    grades, others, pairs = grades_of(judgments), {result.topic.id: result for result in second.results}, []
    for result in first.results:
        judged = grades.get(result.topic.id, {})
        if any(judged.values()) and (other := others.get(result.topic.id)):
            before, after = (measure_topic(one, judged).measures[measure] for one in (result, other))
            pairs.append(Pair(other.topic, before, after))
    return paired(pairs, measure)


def paired(pairs: Sequence[Pair], measure: str) -> Comparison:
    if not pairs:
        raise LabError(_("These runs share no topic that has a relevant record."))
    changes = [pair.change for pair in pairs]
    better, worse = sum(change > _TIE for change in changes), sum(change < -_TIE for change in changes)
    return Comparison(
        measure,
        sorted(pairs, key=lambda pair: -pair.change),
        fmean(pair.before for pair in pairs),
        fmean(pair.after for pair in pairs),
        better,
        worse,
        len(pairs) - better - worse,
        randomisation_test(changes),
    )


def randomisation_test(changes: Sequence[float]) -> float:
    """Fisher's, two-sided: how often random signs give a sum as far from 0. Exact up to 13 changes, then seeded."""
    import numpy as np

    sizes = np.array([change for change in changes if abs(change) > _TIE])
    observed, count = abs(sizes.sum()) - _TIE, len(sizes)
    if 2**count <= RESAMPLES:
        signs = (np.arange(2**count)[:, None] >> np.arange(count) & 1) * 2 - 1
        return float(np.mean(np.abs((signs * sizes).sum(axis=1)) >= observed))
    random, sums = np.random.default_rng(0), np.zeros(RESAMPLES)
    for size in sizes:
        sums += random.choice((-size, size), RESAMPLES)
    return float((np.count_nonzero(np.abs(sums) >= observed) + 1) / (RESAMPLES + 1))
