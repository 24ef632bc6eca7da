"""Tries a see-reference before anyone is advised to accept it."""

from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

from msgspec import Struct

from indexer.engine.query import All, Keys, Query, Retrieval
from indexer.mapping.card import decode_card
from indexer.support.i18n import _, ngettext
from indexer.text.keys import concept_key, loose_key
from indexer.text.words import words
from opac.evaluation.comparison import NOTICEABLE
from opac.evaluation.measures import measure_topic
from opac.evaluation.model import Grades, LabError, Topic, grades_of
from opac.evaluation.runs import search_topic
from opac.evaluation.store import LabStore
from opac.search.local.references import SeeReference
from opac.search.request.declarations import FIELDS
from opac.search.request.phrasebook import plain
from opac.search.request.state import BadRequest, SearchState
from opac.search.searcher import Searcher

MAX_FORM = 4
"""More significant words than this would not make a reference that anyone types again."""
EXAMPLES = 4
MAX_TOPICS = 20
"""How many topics of a test set a reference is tried on, among those that have its words."""
FEW_RECORDS = 5
RARE = 1 / 2000
"""A word is common when more records have it than `FEW_RECORDS`, and than this share of the catalogue."""
WATCHED = ("recall", "f1", "map")


class JudgedSet(NamedTuple):
    """A test set's name, topics and grades."""

    name: str
    topics: list[Topic]
    grades: Grades


class Effect(Struct):
    """Mean measures without and with a reference, on the topics of one test set that have its words."""

    name: str
    topics: int
    before: dict[str, float]
    after: dict[str, float]

    @property
    def worse(self) -> bool:
        """Whether the reference noticeably lowers a watched measure."""
        return any(self.after[name] <= self.before[name] - NOTICEABLE for name in WATCHED)


class Retry(Struct):
    """A search that found nothing, made again with a reference."""

    query: str
    field: str
    total: int

    @property
    def verdict(self) -> str:
        """What the search finds or why it still fails, translated."""
        if self.total:
            return ngettext(
                "With this reference, the search “%(query)s” finds %(num)s record.",
                "With this reference, the search “%(query)s” finds %(num)s records.",
                self.total,
                query=self.query,
            )
        if self.field in FIELDS and "subject" not in FIELDS[self.field].covers:
            return _(
                "This reference does not fix the search “%(query)s” in “%(field)s”: it leads to a subject heading, "
                "so it acts only when patrons search everywhere or by subject.",
                query=self.query,
                field=_(FIELDS[self.field].label),
            )
        return _("This reference does not fix the search “%(query)s”, which still finds nothing.", query=self.query)


class Trial(Struct):
    """What a see-reference would change, in the catalogue and in the test sets."""

    source: str
    heading: str
    added: int
    lost: int
    """Records that answer the source's words in full only with the reference, and only without it."""
    examples: list[tuple[str, str]]
    """Of those added: identifier and title."""
    effects: list[Effect]
    common: bool
    retry: Retry | None = None
    """Of the failed search that the reference is meant for."""

    @property
    def objections(self) -> list[str]:
        """The reasons against the reference, translated. It is proposed only if there is none."""
        raised = (
            (self.common, _("This is a lone common word: it would mislead every other search that has it.")),
            (not self.added, _("It adds no record.")),
            (self.lost, _("Some records that these words find today would be lost.")),
            (any(one.worse for one in self.effects), _("A test set measures worse with it.")),
        )
        unfixed = [self.retry.verdict] if self.retry and not self.retry.total else []
        return unfixed + [sentence for holds, sentence in raised if holds]


def judged_sets(store: LabStore) -> list[JudgedSet]:
    """Every test set of the store, with its topics and grades."""
    return [JudgedSet(one.name, store.topics(one.id), grades_of(store.judgments(one.id))) for one in store.test_sets()]


def significant(searcher: Searcher, text: str) -> list[str]:
    """The terms of a text that say something of its subject."""
    return [term for term in words(text) if term not in searcher.lookups.phrasebook.empty_words]


def is_common(searcher: Searcher, source: str) -> bool:
    """Whether a text comes down to one word that many records have, or that counts, asks or names a type."""
    terms = significant(searcher, source)
    book = searcher.lookups.phrasebook
    if len(terms) != 1:
        return not terms
    term = terms[0]
    root = plain(terms)
    if term.isdigit() or (term,) in book.numerals or (term,) in book.ordinals:
        return True
    if any(root in book.patterns[key].anchors for key in ("fillers", "things", "recent")):
        return True
    if any(root in book.facet_words[key] for key in ("kinds", "qualities")):
        return True
    holding = searcher.index.count(_answering(searcher, term, references="off"))
    return holding > max(FEW_RECORDS, searcher.index.size * RARE)


def heading_in_use(searcher: Searcher, typed: str) -> str:
    """A typed heading as the catalogue spells it. A rejected form stands for its preferred one."""
    key = loose_key(words(typed))
    references = searcher.lookups.references.leading_from([key]).get(key, []) if key else []
    for label in (typed, *(one.target for one in references if one.relation == "see")) if key else ():
        if buckets := searcher.lookups.references.concept_buckets(label):
            keys = {bucket.key for bucket in buckets}
            card = decode_card(searcher.index.search(Retrieval(Keys("concept", tuple(keys)), limit=1)).hits[0].data)
            parts = (part for heading in card.subjects for part in heading.split(" -- "))
            return next((part for part in parts if concept_key(part) in keys), label)
    raise LabError(_("No record has the heading “%(heading)s”.", heading=typed))


def _answering(searcher: Searcher, text: str, **options: str) -> Query:
    state = SearchState.from_params([("q", " ".join(text.split())), ("related", "off"), *options.items()])
    return searcher.plan(state).complete


def retry(searcher: Searcher, failed: SearchState) -> Retry:
    """What a search that found nothing finds with this searcher's references, as the results page counts it."""
    try:
        total = searcher.as_on_the_page().search(failed, facets=False).total
    except BadRequest:
        total = 0
    return Retry(failed.q, failed.field, total)


def try_reference(
    searcher: Searcher, reference: SeeReference, sets: Iterable[JudgedSet], failed: SearchState | None = None
) -> Trial:
    """What accepting a reference would change, for the `failed` search too. Nothing is stored."""
    changed = searcher.with_references([reference])
    before = _answering(searcher, reference.source)
    after = _answering(changed, reference.source)
    added = All((after,), excluded=(before,))
    lost = All((before,), excluded=(after,))
    examples = [(hit.id, hit.title) for hit in searcher.hits(added, EXAMPLES)]
    effects = [effect for one in sets if (effect := _effect(searcher, changed, reference, one))]
    count = searcher.index.count
    common = is_common(searcher, reference.source)
    again = retry(changed, failed) if failed else None
    return Trial(*reference, count(added), count(lost), examples, effects, common, again)


def has_form(query: str, source: str) -> bool:
    """Whether a query has every word that a reference starts from."""
    return set(loose_key(words(source)).split()) <= set(loose_key(words(query)).split())


def _effect(before: Searcher, after: Searcher, reference: SeeReference, judged: JudgedSet) -> Effect | None:
    """The reference's effect on the topics that have its words, since no other topic can change."""
    measurable = (topic for topic in judged.topics if any(judged.grades.get(topic.id, {}).values()))
    topics = [topic for topic in measurable if has_form(topic.query, reference.source)][:MAX_TOPICS]

    def means(searcher: Searcher) -> dict[str, float]:
        graded = ((topic, judged.grades[topic.id]) for topic in topics)
        rows = [measure_topic(search_topic(searcher, topic, grades), grades).measures for topic, grades in graded]
        return {name: fmean(row[name] for row in rows) for name in rows[0]}

    return Effect(judged.name, len(topics), means(before), means(after)) if topics else None


def for_failed_search(searcher: Searcher, query: str, field: str, sets: Iterable[JudgedSet]) -> Trial | None:
    """A heading of the wider search that is worded much like the search, unless that seems misspelt."""
    terms = significant(searcher, query)
    if field not in ("all", "subject") or not 0 < len(terms) <= MAX_FORM:
        return None
    try:
        results = searcher.as_on_the_page(wider=True).search(SearchState(query, field), facets=False)
        for heading in () if results.suggestions or results.corrected else results.headings:
            label = heading.label.partition(" -- ")[0]
            if _alike(terms, significant(searcher, label)):
                trial = try_reference(searcher, SeeReference(query, label), sets, SearchState(query, field))
                return None if trial.objections else trial
    except BadRequest:
        return None
    return None


def _alike(typed: list[str], heading: list[str]) -> bool:
    """Most of the words typed begin a word of the heading, and make up half of it: `jardinage bio`."""
    roots = plain(heading).split()
    shared = sum(any(root.startswith(term) for root in roots) for term in plain(typed).split())
    return 2 * shared > len(typed) and 2 * shared >= len(roots)
