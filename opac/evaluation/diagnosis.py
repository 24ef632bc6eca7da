"""Silence and noise: why a relevant record was missed, and what let an irrelevant one in."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal

from msgspec import Struct

from indexer.engine.query import Keys, Retrieval
from indexer.mapping.card import Card, decode_card
from indexer.support.i18n import _, ngettext
from opac.evaluation.advice import MAX_FORM, Judged, is_common, significant, try_reference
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
        """Sentences in the current language."""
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


class Intruder(Struct):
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
        return [_("Let in by: %(fields)s.", fields=_labels(self.fields))] if self.fields else []


class Diagnosis(Struct):
    result: TopicResult
    silence: list[Miss]
    """Relevant records that were not found, the most relevant first."""
    low: list[Miss]
    """Relevant records found past place 10, and past as many places as there are relevant records."""
    noise: list[Intruder]
    """In the order of the ranking."""
    silence_count: int
    low_count: int
    noise_count: int
    """The lists stop at a limit; these counts do not."""

    @property
    def references(self) -> list[SeeReference]:
        return _references(self.silence)


def diagnose(
    searcher: Searcher,
    topic: Topic,
    judgments: Iterable[Judgment],
    tuning: Tuning | None = None,
    limit: int = LISTED,
    depth: int = DEPTH,
) -> Diagnosis:
    """Searches again, in the searcher's generation. Give a saved run's tuning to explain that run."""
    searcher, judged = tuned(searcher, tuning), {one.record: one for one in judgments if one.topic == topic.id}
    grades = {record: one.grade for record, one in judged.items()}
    result = measure_topic(search_topic(searcher, topic, grades, depth), grades)
    plan = Plan(searcher.tuning, [], Keys("id", ())) if result.error else listing_for(searcher, topic).plan
    ranks = {record: rank for rank, record in enumerate(result.ranking, 1)}
    relevant = sorted((one for one in judged.values() if one.grade), key=lambda one: -one.grade)
    found = ranks.keys() | result.deeper
    missed = [one for one in relevant if one.record not in found]
    low = [
        one for one in relevant if one.record in found and ranks.get(one.record, depth + 1) > max(TOP, len(relevant))
    ]
    low.sort(key=lambda one: ranks.get(one.record, depth + 1))
    silence, buried = _misses(searcher, plan, missed, limit), _misses(searcher, plan, low, limit, ranks)
    for miss in silence:
        if result.error and miss.cause != "gone":
            miss.cause = "refused"
    _try_remedies(searcher, topic, grades, silence)
    noisy = [record for record in result.ranking if not grades.get(record)][:limit]
    shown, explainer = cards(searcher, noisy), Explainer(plan.clauses)
    noise = [_intruder(shown[record], ranks[record], record in judged, plan, explainer) for record in noisy]
    return Diagnosis(result, silence, buried, noise, len(missed), len(low), result.total - result.found)


def _references(misses: list[Miss]) -> list[SeeReference]:
    """Those that catch the most first."""
    references = Counter(SeeReference(miss.remedy.source, miss.remedy.heading) for miss in misses if miss.remedy)
    return [reference for reference, _count in references.most_common(MAX_REMEDIES)]


def _try_remedies(searcher: Searcher, topic: Topic, grades: dict[str, int], misses: list[Miss]) -> None:
    caught: dict[tuple[str, str], set[str]] = {}
    for reference in _references(misses):
        if not try_reference(searcher, reference, [Judged("", [topic], {topic.id: grades})]).objections:
            result = search_topic(searcher.with_references([reference]), topic, grades)
            caught[reference] = {*result.ranking, *result.deeper}
    for miss in misses:
        if miss.remedy and miss.record not in caught.get((miss.remedy.source, miss.remedy.heading), ()):
            miss.remedy = None


def _misses(
    searcher: Searcher, plan: Plan, judgments: list[Judgment], limit: int, ranks: dict[str, int] | None = None
) -> list[Miss]:
    """The engine itself says which words each record lacks. `ranks` is given for records that were found."""
    if not judgments:
        return []
    records, probes = tuple(one.record for one in judgments), tuple(clause.query for clause in plan.required)
    hits = searcher.index.search(Retrieval(Keys("id", records), limit=len(records), probes=probes)).hits
    probed = {card.id: (card, hit.probes) for hit in hits for card in [decode_card(hit.data)]}
    shared = Counter(heading for card, _held in probed.values() for heading in entry_elements(card))
    misses = []
    for one in judgments[:limit]:
        if one.record not in probed:
            misses.append(Miss(one.record, one.title, one.grade, "gone"))
            continue
        card, held = probed[one.record]
        absent = [clause for clause, has in zip(plan.required, held, strict=True) if not has]
        miss = Miss(one.record, card.title, one.grade, "absent" if absent else "excluded")
        miss.absent, miss.elsewhere = [clause.typed for clause in absent], _holding(card, absent, searched=False)
        if ranks is not None:
            miss.cause, miss.rank = "low", ranks.get(one.record)
        elif card.subjects and (source := _form(searcher, plan, absent)):
            heading = max(entry_elements(card), key=shared.__getitem__)
            miss.remedy = Remedy(
                source, heading, shared[heading], searcher.index.count(under_heading(searcher, heading))
            )
        misses.append(miss)
    return misses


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
    highlighter, fields = Highlighter(sought), []
    for name in FIELD_LABELS:
        wanted = sum(1 << number for number, one in enumerate(sought) if (name in dict(one.fields)) == searched)
        if wanted and any(bits & wanted for _at, bits in highlighter.found_in(card.fields.get(name, ()), card.english)):
            fields.append(name)
    return fields


def _intruder(card: Card, rank: int, judged: bool, plan: Plan, explainer: Explainer) -> Intruder:
    matches, fields = explainer.matches(card), _holding(card, plan.required, searched=True)
    if "reference" not in fields and any(match.kind == "reference" for match in matches):
        fields.append("reference")
    return Intruder(card.id, card.title, rank, judged, fields, matches)


def _labels(fields: list[str]) -> str:
    return ", ".join(_(FIELD_LABELS[name]) for name in fields)
