"""Silence and noise: why a relevant record was missed, and what let an irrelevant one in."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal

from msgspec import Struct

from indexer.engine.query import Keys, Retrieval
from indexer.mapping.card import Card, decode_card
from indexer.support.i18n import _, ngettext
from opac.evaluation.advice import MAX_FORM, JudgedSet, is_common, significant, try_reference
from opac.evaluation.measures import TOP, measure_topic
from opac.evaluation.model import Judgment, Topic, TopicResult
from opac.evaluation.records import FIELD_LABELS, cards, under_heading
from opac.evaluation.runs import DEPTH, listing_for, search_topic, tuned
from opac.search.local.references import SeeReference
from opac.search.ranking.clauses import Clause
from opac.search.ranking.plan import Plan
from opac.search.ranking.tuning import Tuning
from opac.search.results.answer import Match
from opac.search.results.explain import Explainer
from opac.search.results.highlight import Highlighter
from opac.search.results.likeness import entry_elements
from opac.search.searcher import Searcher

LISTED = 50
MAX_REMEDIES = 4
"""How many references are tried for a topic."""


class Remedy(Struct):
    """A reference, `source` voir `heading`, that was tried: it catches the record and does the topic no harm."""

    source: str
    heading: str
    catches: int
    """How many of the topic's missed records have the heading."""
    records: int
    """How many records have it, relevant or not."""


class Miss(Struct):
    """A relevant record that a search did not find, or ranked low, with the cause."""

    record: str
    title: str
    grade: int
    cause: Literal["absent", "excluded", "refused", "gone", "low"]
    """It lacks words; the query rules it out; the query failed; it left the catalogue; it is found, but far down."""
    rank: int | None = None
    """From 1. None when it is not found, or found past the depth."""
    absent: list[str] = []
    elsewhere: list[str] = []
    """Index fields that hold an absent word, but were not searched."""
    remedy: Remedy | None = None

    @property
    def reasons(self) -> list[str]:
        """Why the record was missed, in translated sentences."""
        said = []
        if self.cause == "gone":
            said.append(_("This record is not in the catalogue."))
        elif self.cause == "refused":
            said.append(_("The catalogue refused the query."))
        elif self.cause == "excluded":
            said.append(_("The query excludes this record."))
        elif self.cause == "low":
            said.append(
                _("Found, but in place %(rank)s.", rank=self.rank) if self.rank else _("Found, but very far down.")
            )
        if self.absent:
            listed = ", ".join(_("“%(word)s”", word=word) for word in self.absent)
            said.append(ngettext("Absent word: %(words)s.", "Absent words: %(words)s.", len(self.absent), words=listed))
        if self.elsewhere:
            said.append(_("Present where the search did not look: %(fields)s.", fields=_labels(self.elsewhere)))
        if remedy := self.remedy:
            said.append(
                ngettext(
                    "A reference from “%(source)s” to “%(heading)s” (%(num)s record) would have caught it.",
                    "A reference from “%(source)s” to “%(heading)s” (%(num)s records) would have caught it.",
                    remedy.records,
                    source=remedy.source,
                    heading=remedy.heading,
                )
            )
        return said


class UnwantedHit(Struct):
    """A record that a search found and that nobody judged relevant."""

    record: str
    title: str
    rank: int
    judged: bool
    """False when nobody has judged it, and it may yet prove relevant."""
    fields: list[str]
    """The index fields that let it in."""
    matches: list[Match]

    @property
    def reasons(self) -> list[str]:
        """What let the record in, in translated sentences."""
        return [_("Let in by: %(fields)s.", fields=_labels(self.fields))] if self.fields else []


class Diagnosis(Struct):
    """One topic's result, with the relevant records that it misses and the others that it lets in."""

    result: TopicResult
    silence: list[Miss]
    """Relevant records that were not found, the most relevant first."""
    low: list[Miss]
    """Relevant records found past place 10, and past as many places as there are relevant records."""
    noise: list[UnwantedHit]
    """In the order of the ranking."""
    silence_count: int
    low_count: int
    noise_count: int
    """The lists stop at a limit; these counts do not."""

    @property
    def references(self) -> list[SeeReference]:
        """The see-references that would catch missed records, those that catch the most first."""
        return _references(self.silence)


def diagnose(
    searcher: Searcher,
    topic: Topic,
    judgments: Iterable[Judgment],
    tuning: Tuning | None = None,
    limit: int = LISTED,
    depth: int = DEPTH,
) -> Diagnosis:
    """Search a topic again and explain its silence and noise. Give a saved run's tuning to explain that run."""
    searcher = tuned(searcher, tuning)
    judged = {one.record: one for one in judgments if one.topic == topic.id}
    grades = {record: one.grade for record, one in judged.items()}
    result = measure_topic(search_topic(searcher, topic, grades, depth), grades)
    plan = Plan(searcher.tuning, [], Keys("id", ())) if result.error else listing_for(searcher, topic).plan
    ranks = {record: rank for rank, record in enumerate(result.ranking, 1)}
    relevant = sorted((one for one in judged.values() if one.grade), key=lambda one: -one.grade)
    found = ranks.keys() | result.deeper

    missed = [one for one in relevant if one.record not in found]
    silence = _misses(searcher, plan, missed, limit)
    for miss in silence:
        if result.error and miss.cause != "gone":
            miss.cause = "refused"
    _try_remedies(searcher, topic, grades, silence)

    def rank_of(judgment: Judgment) -> int:
        return ranks.get(judgment.record, depth + 1)

    last_good_rank = max(TOP, len(relevant))
    ranked_low = sorted((one for one in relevant if one.record in found and rank_of(one) > last_good_rank), key=rank_of)
    low = _misses(searcher, plan, ranked_low, limit, ranks)

    unwanted = [record for record in result.ranking if not grades.get(record)][:limit]
    unwanted_cards = cards(searcher, unwanted)
    explainer = Explainer(plan.clauses)
    noise = [
        _unwanted_hit(unwanted_cards[record], ranks[record], record in judged, plan, explainer) for record in unwanted
    ]
    return Diagnosis(result, silence, low, noise, len(missed), len(ranked_low), result.total - result.found)


def _references(misses: list[Miss]) -> list[SeeReference]:
    """The references that the misses' remedies propose, those that catch the most first."""
    references = Counter(SeeReference(miss.remedy.source, miss.remedy.heading) for miss in misses if miss.remedy)
    return [reference for reference, _count in references.most_common(MAX_REMEDIES)]


def _try_remedies(searcher: Searcher, topic: Topic, grades: dict[str, int], misses: list[Miss]) -> None:
    """Try each proposed remedy, and remove those that do harm or fail to catch their record."""
    caught: dict[tuple[str, str], set[str]] = {}
    for reference in _references(misses):
        if not try_reference(searcher, reference, [JudgedSet("", [topic], {topic.id: grades})]).objections:
            result = search_topic(searcher.with_references([reference]), topic, grades)
            caught[reference] = {*result.ranking, *result.deeper}
    for miss in misses:
        if miss.remedy and miss.record not in caught.get((miss.remedy.source, miss.remedy.heading), ()):
            miss.remedy = None


def _misses(
    searcher: Searcher, plan: Plan, judgments: list[Judgment], limit: int, ranks: dict[str, int] | None = None
) -> list[Miss]:
    """Why each of the first `limit` judged records was missed. Give `ranks` for records that were found, but low."""
    if not judgments:
        return []
    probed = _absent_clauses(searcher, plan, tuple(one.record for one in judgments))
    heading_counts = Counter(heading for card, _absent in probed.values() for heading in entry_elements(card))
    misses = []
    for one in judgments[:limit]:
        if one.record not in probed:
            misses.append(Miss(one.record, one.title, one.grade, "gone"))
            continue
        card, absent = probed[one.record]
        miss = Miss(one.record, card.title, one.grade, "absent" if absent else "excluded")
        miss.absent = [clause.typed for clause in absent]
        miss.elsewhere = _holding(card, absent, searched=False)
        if ranks is not None:
            miss.cause = "low"
            miss.rank = ranks.get(one.record)
        elif card.subjects and (source := _form(searcher, plan, absent)):
            heading = max(entry_elements(card), key=heading_counts.__getitem__)
            records = searcher.index.count(under_heading(searcher, heading))
            miss.remedy = Remedy(source, heading, heading_counts[heading], records)
        misses.append(miss)
    return misses


def _absent_clauses(searcher: Searcher, plan: Plan, records: tuple[str, ...]) -> dict[str, tuple[Card, list[Clause]]]:
    """Each record's card, with the required clauses that the engine says it does not match."""
    probes = tuple(clause.query for clause in plan.required)
    answer = searcher.index.search(Retrieval(Keys("id", records), limit=len(records), probes=probes))
    probed = {}
    for hit in answer.hits:
        card = decode_card(hit.data)
        absent = [clause for clause, matches in zip(plan.required, hit.probes, strict=True) if not matches]
        probed[card.id] = card, absent
    return probed


def _form(searcher: Searcher, plan: Plan, absent: list[Clause]) -> str:
    """The words that a reference would have to start from, or nothing when none could help."""
    if not absent or not searcher.tuning.references:
        return ""
    places = [plan.clauses.index(clause) for clause in absent]
    span = plan.clauses[min(places) : max(places) + 1]
    # Part of a query makes a form only if it means something alone, and does not cut into one that is known.
    if len(significant(searcher, _typed(span))) < 2 or any(clause.followed or clause.subjects for clause in span):
        span = [clause for clause in plan.clauses if clause.typed]
    plain = all(clause.token and clause.token.kind != "prefix" for clause in span)
    by_subject = all("subject" in dict(searcher.tuning.fields(clause.field)) for clause in span)
    form = _typed(span)
    usable = plain and by_subject and len(significant(searcher, form)) <= MAX_FORM
    return form if usable and not is_common(searcher, form) else ""


def _typed(clauses: list[Clause]) -> str:
    return " ".join(clause.typed for clause in clauses)


def _holding(card: Card, clauses: list[Clause], searched: bool) -> list[str]:
    """The record's fields that hold a word of the clauses, among those searched for it or among the others."""
    sought = [one for clause in clauses for one in clause.sought]
    highlighter = Highlighter(sought)
    fields = []
    for name in FIELD_LABELS:
        wanted = sum(1 << number for number, one in enumerate(sought) if (name in dict(one.fields)) == searched)
        if wanted and any(bits & wanted for _at, bits in highlighter.found_in(card.fields.get(name, ()), card.english)):
            fields.append(name)
    return fields


def _unwanted_hit(card: Card, rank: int, judged: bool, plan: Plan, explainer: Explainer) -> UnwantedHit:
    matches = explainer.matches(card)
    fields = _holding(card, plan.required, searched=True)
    if "reference" not in fields and any(match.kind == "reference" for match in matches):
        fields.append("reference")
    return UnwantedHit(card.id, card.title, rank, judged, fields, matches)


def _labels(fields: list[str]) -> str:
    return ", ".join(_(FIELD_LABELS[name]) for name in fields)
