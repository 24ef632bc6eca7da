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
    """One topic's value of a measure in two runs."""

    topic: Topic
    before: float
    after: float

    @property
    def change(self) -> float:
        """The gain from the first run to the second, negative for a loss."""
        return self.after - self.before


class Comparison(Struct):
    """Two runs compared on one measure, with how many topics gain, lose or stay the same."""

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
        """The gain from the first run to the second, negative for a loss."""
        return self.after - self.before

    @property
    def significant(self) -> bool:
        """Whether chance is unlikely to explain the difference."""
        return self.p_value < SIGNIFICANT

    @property
    def verdict(self) -> str:
        """A translated sentence that says what to conclude."""
        if not self.better and not self.worse:
            return _("No topic changes.")
        if not self.significant:
            return _("Chance could explain this difference. More topics would tell.")
        if self.change > 0:
            return _("This is a gain that chance is unlikely to explain.")
        return _("This is a loss that chance is unlikely to explain.")


def compare(first: Run, second: Run, judgments: Iterable[Judgment], measure: str = "map") -> Comparison:
    """Compare two runs. Both are measured again, so that judging done in between favours neither."""
    one_of("measure", measure, MEASURES)
    grades = grades_of(judgments)
    others = {result.topic.id: result for result in second.results}
    pairs = []
    for result in first.results:
        judged = grades.get(result.topic.id, {})
        if any(judged.values()) and (other := others.get(result.topic.id)):
            before, after = (measure_topic(one, judged).measures[measure] for one in (result, other))
            pairs.append(Pair(other.topic, before, after))
    return paired(pairs, measure)


def paired(pairs: Sequence[Pair], measure: str) -> Comparison:
    """The comparison that sums up the topics' values before and after."""
    if not pairs:
        raise LabError(_("These runs share no topic that has a relevant record."))
    changes = [pair.change for pair in pairs]
    better = sum(change > _TIE for change in changes)
    worse = sum(change < -_TIE for change in changes)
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
    """Fisher's two-sided p-value: how often random signs give a sum as far from 0. Exact up to 13 changes."""
    import numpy as np

    sizes = np.array([change for change in changes if abs(change) > _TIE])
    observed = abs(sizes.sum()) - _TIE
    count = len(sizes)
    if 2**count <= RESAMPLES:
        signs = (np.arange(2**count)[:, None] >> np.arange(count) & 1) * 2 - 1
        return float(np.mean(np.abs((signs * sizes).sum(axis=1)) >= observed))
    random = np.random.default_rng(0)
    sums = np.zeros(RESAMPLES)
    for size in sizes:
        sums += random.choice((-size, size), RESAMPLES)
    return float((np.count_nonzero(np.abs(sums) >= observed) + 1) / (RESAMPLES + 1))
