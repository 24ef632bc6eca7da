"""Topics, judgments and runs."""

from collections.abc import Iterable

from msgspec import Struct

from indexer.support.errors import SommaireError
from indexer.support.i18n import N_, _
from opac.evaluation.lists import FOREIGN, list_of
from opac.search.ranking.tuning import Tuning
from opac.search.request.state import SearchState

GRADES = {0: N_("Not relevant"), 1: N_("Partly relevant"), 2: N_("Relevant"), 3: N_("Essential")}
"""From 1 up, a record counts as relevant. Imported judgments may use other grades, up to `MAX_GRADE`."""
MAX_GRADE = 100
MAX_ID = 100
LITERAL = "literal"
BLIND = "no_headings"
"""In place of a topic's field: everywhere, with no facet read in the words; and the same, with the headings hidden."""
TREC_TAG = "sommaire-"
"""In a TREC file, the name of one of our runs is this, then the name of its list."""

Grades = dict[str, dict[str, int]]
"""By topic, then by record."""


class LabError(SommaireError):
    """The lab cannot do what was asked."""


class NotFound(LabError):
    """No such test set, topic or run."""


class TestSet(Struct, frozen=True):
    """A named set of topics and judgments, with how many it has of each."""

    id: int
    name: str
    description: str
    model_labelled: bool
    """Judged by a language model, not by people."""
    created: str
    topics: int
    judgments: int


class Topic(Struct, frozen=True):
    """A query to measure, with the need that it stands for."""

    id: str
    """Unique in its test set."""
    query: str
    need: str = ""
    field: str = "all"

    @property
    def blind(self) -> bool:
        """Whether the topic is searched with the headings hidden."""
        return self.field == BLIND

    def state(self) -> SearchState:
        """The search that a patron who typed this would make."""
        if self.field in (LITERAL, BLIND):
            return SearchState.from_params([("q", self.query), ("literal", "on")])
        return SearchState.from_params([("q", self.query), ("field", self.field)])

    def agrees_with(self, other: "Topic") -> bool:
        """Whether both are the same search for the same need. One of them may leave the need unsaid."""
        same_need = not (self.need and other.need) or self.need.split() == other.need.split()
        return self.query.split() == other.query.split() and self.field == other.field and same_need

    def check(self) -> None:
        """Raise `LabError` unless the topic has a usable identifier and a query."""
        if not self.id.strip() or len(self.id) > MAX_ID or not self.id.isprintable():
            raise LabError(_("A topic needs an identifier of 1 to %(limit)s printable characters.", limit=MAX_ID))
        if not self.state().q:
            raise LabError(_("A topic needs a query."))


class Judgment(Struct, frozen=True):
    """How relevant one record is to one topic."""

    topic: str
    record: str
    grade: int
    judge: str = ""
    when: str = ""
    """ISO 8601, UTC. The store fills it in."""
    title: str = ""
    """The record's title when it was judged, for the day when the record has gone."""

    def check(self) -> None:
        """Raise `LabError` unless the judgment has a record and a grade within bounds."""
        if not self.record.strip() or not self.record.isprintable():
            raise LabError(_("A judgment needs a record identifier."))
        if not 0 <= self.grade <= MAX_GRADE:
            raise LabError(_("A grade is a whole number from 0 to %(limit)s.", limit=MAX_GRADE))


class TopicResult(Struct):
    """What one topic's search found, and its measures."""

    topic: Topic
    total: int
    """The size of the whole answer."""
    ranking: list[str]
    """Its first records, as far as the run's depth."""
    deeper: list[str] = []
    """The judged records that the answer holds past that depth."""
    error: str = ""
    """Why the catalogue refused the query, which then counts as finding nothing."""
    relevant: int = 0
    found: int = 0
    """The relevant records in the whole answer."""
    unjudged: float = 0.0
    """The share of the first ten hits that has no judgment."""
    measures: dict[str, float] = {}
    """By the names of `measures.MEASURES`. Empty when no record is judged relevant."""
    curve: list[float] = []
    """Interpolated precision at recall 0, 0.1 ... 1."""
    places: list[int] = []
    """Those of the relevant records in `ranking`, from 1."""
    first_grades: list[int] = []
    """The grades of the first ten hits, 0 for an unjudged one."""
    best_grades: list[int] = []
    """The ten highest grades of the topic's relevant records."""
    unjudged_first: int = 0
    unjudged_total: int = 0
    """How many of the first ten hits have no judgment, and how many of the whole answer."""
    corrected: str = ""
    """The words that were searched in place of the topic's, if the page corrects them."""
    related_total: int = 0
    """How many of `total` are related records."""
    related: list[str] = []
    """Those among `ranking` and `deeper`."""
    related_found: int = 0
    """The relevant ones."""


class Run(Struct):
    """The results of searching every topic of a test set with one tuning."""

    name: str
    created: str
    generation: str
    tuning: Tuning | None
    """None for an imported run."""
    depth: int
    results: list[TopicResult]
    measures: dict[str, float] = {}
    """Means over the measured topics. Empty when there is none."""
    curve: list[float] = []
    unjudged: float = 0.0
    id: int = 0
    """Set by the store."""
    imported_list: str = FOREIGN
    """The list that an imported run's file says it is of."""

    @property
    def list_name(self) -> str:
        """The list that the run is of, as a key of `lists.LISTS`."""
        return list_of(self.tuning) if self.tuning else self.imported_list

    @property
    def total(self) -> int:
        """How many records the measured topics find between them."""
        return sum(result.total for result in self.measured)

    @property
    def unjudged_total(self) -> int:
        """How many of those have no judgment."""
        return sum(result.unjudged_total for result in self.measured)

    @property
    def related_precision(self) -> float | None:
        """The share of the related records that are relevant, if there are any."""
        total = sum(result.related_total for result in self.measured)
        return sum(result.related_found for result in self.measured) / total if total else None

    @property
    def found(self) -> set[tuple[str, str]]:
        """Each topic, with each record that it is known to find."""
        return {(result.topic.id, record) for result in self.results for record in (*result.ranking, *result.deeper)}

    @property
    def measured(self) -> list[TopicResult]:
        """The results that have measures: those of topics with a relevant record."""
        return [result for result in self.results if result.measures]


class RunSummary(Struct, frozen=True):
    """A saved run without its results, for lists."""

    id: int
    test_set: int
    name: str
    created: str
    author: str
    measures: dict[str, float]
    """As they were when the run was saved."""
    list_name: str


def grades_of(judgments: Iterable[Judgment]) -> Grades:
    """The judgments' grades, by topic and then by record."""
    grades: Grades = {}
    for judgment in judgments:
        grades.setdefault(judgment.topic, {})[judgment.record] = judgment.grade
    return grades
