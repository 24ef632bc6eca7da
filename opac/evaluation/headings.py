"""Recall and precision with no judging: a heading is searched for, and the records under it are the relevant ones."""

import random
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from msgspec import Struct, field

from indexer.engine.query import Bucket
from indexer.support.i18n import N_, _
from indexer.text.keys import loose_key
from indexer.text.words import words
from opac.evaluation.model import BLIND, LITERAL, Judgment, LabError, Run, Topic, TopicResult
from opac.evaluation.records import heading_judgments
from opac.evaluation.runs import run_topics
from opac.search.searcher import Searcher

SAMPLE = 100
SEED = 1
FEWEST, MOST = 3, 500
"""The records of a heading worth drawing: one or two are found by luck, and hundreds make a shelf, not a subject."""
_ENOUGH = 10  # With fewer headings of `FEWEST` records or more, the rarer ones are drawn too.
_COMMONEST = 10_000  # How many headings the sample is drawn from.
_HARDEST = 10  # How many of the worst topics are listed.
_EXAMPLES = 5  # How many rejected forms are listed.
_QUALIFIERS = re.compile(r"\([^()]*\)")
_SYNTAX = re.compile(r'[()\[\]"«»“”*?|:&]|(?<!\w)[-+]')

STEPS = {
    "titles": (N_("Titles alone"), ("title", "uniform_title", "form_title", "variant_title", "hidden_title")),
    "summaries": (N_("With summaries"), ("summary",)),
    "contents": (N_("With tables of contents"), ("toc", "part")),
    "rest": (N_("With authors, series and notes"), ()),
    "related": (N_("With related records"), ()),
}
"""Each with the fields that it adds to those before it. `rest` adds all that are left."""


class Step(Struct):
    """The measures once one of `STEPS` has added its fields."""

    name: str
    measures: dict[str, float]
    gained: int
    """The relevant records that the step before did not find, over all topics."""
    list_name: str = field(default="", name="list")
    counts: list[tuple[int, int]] = []
    """For each topic, the relevant records found and all the records found. Older tests lack these and the list."""


class RejectedForm(Struct):
    """What typing one rejected form finds: the relevant records, then all the records."""

    query: str
    relevant: int
    off: tuple[int, int]
    on: tuple[int, int]


class ReferenceTest(Struct):
    """Rejected forms, searched in the whole catalogue, headings included."""

    measured: int
    on: dict[str, float]
    off: dict[str, float]
    examples: list[tuple[Topic, int, int]]
    """Those that references help most, with the relevant records found without them and with them."""
    list_name: str = ""
    forms: list[RejectedForm] = []
    """Older tests lack these and the list."""


class HeadingTest(Struct):
    """The outcome of searching for a sample of headings with the headings hidden."""

    seed: int
    run: Run
    judgments: list[Judgment]
    steps: list[Step]
    references: ReferenceTest | None
    """None if no rejected form leads to a heading in use."""

    @property
    def topics(self) -> list[Topic]:
        """The topics made from the sampled headings."""
        return [result.topic for result in self.run.results]

    @property
    def hardest(self) -> list[TopicResult]:
        """The results that miss relevant records, the lowest recall first."""
        missed = (result for result in self.run.measured if result.found < result.relevant)
        return sorted(missed, key=lambda result: (result.measures["recall"], -result.relevant))[:_HARDEST]


def heading_test(
    searcher: Searcher, seed: int = SEED, size: int = SAMPLE, announce: Callable[[int], object] = lambda _searches: None
) -> HeadingTest:
    """Search for a sample of headings with the headings hidden, and measure how many of their records are found.

    The run takes in related records if the searcher does. The steps give the figures both ways.
    `announce` is told how many searches are to come.
    """
    headings = _drawn(searcher, seed)
    topics, judgments = _judged(searcher, _as_topics(headings, size))
    if not topics:
        raise LabError(_("The records have no subject headings to measure with. Judge a test set instead."))
    forms, under_forms = _judged(searcher, _rejected_forms(searcher, headings, seed, size))
    announce(len(topics) * len(STEPS) + len(forms) * 2)
    runs = _run_steps(searcher, topics, judgments)
    references = _reference_test(searcher, forms, under_forms) if forms else None
    run = runs["related" if searcher.tuning.related else "rest"]
    return HeadingTest(seed, run, judgments, _step_gains(runs, judgments), references)


def _run_steps(searcher: Searcher, topics: list[Topic], judgments: list[Judgment]) -> dict[str, Run]:
    """A run for each of `STEPS`, which searches its own fields and those of the steps before."""
    full_weights = searcher.tuning.weights
    weights = dict.fromkeys(full_weights, 0.0)
    runs = {}
    for name, (_label, fields) in STEPS.items():
        weights = weights | {one: full_weights[one] for one in fields or full_weights}
        tuning = replace(searcher.tuning, weights=weights, related=name == "related")
        runs[name] = run_topics(searcher, topics, judgments, tuning, _("Subject headings"))
    return runs


def _step_gains(runs: dict[str, Run], judgments: list[Judgment]) -> list[Step]:
    """Each run's measures, with how many relevant records it finds that the run before did not."""
    relevant = {(one.topic, one.record) for one in judgments}
    found_before: set[tuple[str, str]] = set()
    steps = []
    for name, run in runs.items():
        found = relevant & run.found
        counts = [(result.found, result.total) for result in run.results]
        steps.append(Step(name, run.measures, len(found - found_before), run.list_name, counts))
        found_before = found
    return steps


def _reference_test(searcher: Searcher, forms: list[Topic], judgments: list[Judgment]) -> ReferenceTest:
    """The measures of searching for rejected forms, with see-references followed and without."""
    tuning = replace(searcher.tuning, related=False)
    on = run_topics(searcher, forms, judgments, replace(tuning, references=True))
    off = run_topics(searcher, forms, judgments, replace(tuning, references=False))
    helped = [
        (followed.topic, ignored.found, followed.found)
        for followed, ignored in zip(on.results, off.results, strict=True)
        if followed.found > ignored.found
    ]
    helped.sort(key=lambda example: example[1] - example[2])
    typed = [
        RejectedForm(
            followed.topic.query, followed.relevant, (ignored.found, ignored.total), (followed.found, followed.total)
        )
        for followed, ignored in zip(on.measured, off.measured, strict=True)
    ]
    return ReferenceTest(len(on.measured), on.measures, off.measures, helped[:_EXAMPLES], on.list_name, typed)


def _drawn(searcher: Searcher, seed: int) -> list[Bucket]:
    """Entry elements of subject headings, shuffled."""
    used = sorted(searcher.index.commonest("subject", "", _COMMONEST), key=lambda bucket: bucket.key)
    used = [bucket for bucket in used if bucket.count <= MOST and words(bucket.label)]
    random.Random(seed).shuffle(used)
    return used


def _typed(text: str) -> str:
    return " ".join(_SYNTAX.sub(" ", text).split())


def _as_topics(headings: list[Bucket], size: int) -> list[Topic]:
    """Nobody types `Hugo, Victor (1802-1885)`. A qualifier stays only where it tells two qualified headings apart."""
    bare = {heading.label: _typed(_QUALIFIERS.sub(" ", heading.label)) for heading in headings}
    namesakes = Counter(text for label, text in bare.items() if _QUALIFIERS.search(label))
    queries = {label: text if words(text) and namesakes[text] < 2 else _typed(label) for label, text in bare.items()}
    fitting = [heading for heading in headings if heading.count >= FEWEST]
    drawn = (fitting if len(fitting) >= _ENOUGH else headings)[:size]
    return [Topic(str(number), queries[one.label], one.label, BLIND) for number, one in enumerate(drawn, 1)]


def _rejected_forms(searcher: Searcher, headings: list[Bucket], seed: int, size: int) -> list[Topic]:
    """One form for each heading, so that a heading with dozens does not speak for all."""
    vocabulary = searcher.generation.vocabulary
    chance = random.Random(seed)

    def forms(heading: str) -> list[str]:
        same = ("", loose_key(words(heading)))
        return sorted(form for form in vocabulary.forms_leading_to(heading) if loose_key(words(form)) not in same)

    reached = ((one.label, found) for one in headings if not vocabulary.empty and (found := forms(one.label)))
    return [
        Topic(str(number), _typed(chance.choice(found).replace(" -- ", " ")), heading, LITERAL)
        for number, (heading, found) in enumerate(islice(reached, size), 1)
    ]


def _judged(searcher: Searcher, topics: list[Topic]) -> tuple[list[Topic], list[Judgment]]:
    """The topics and their judgments, less the topics whose heading has too many records to be taken whole."""
    kept = []
    judgments = []
    for topic in topics:
        try:
            judgments += heading_judgments(searcher, topic.id, topic.need)
        except LabError:
            continue
        kept.append(topic)
    return kept, judgments
