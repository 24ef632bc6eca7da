"""The catalogue's records, as the lab needs them."""

from collections.abc import Collection, Iterable

from msgspec.structs import replace

from indexer.engine.query import Either, Keys, Retrieval
from indexer.mapping.card import Card, decode_card
from indexer.schema import SEARCHED_FIELDS, column_key
from indexer.support.i18n import _
from indexer.text.keys import loose_key
from indexer.text.words import words
from opac.evaluation.model import Judgment, LabError
from opac.search.searcher import Searcher

MAX_HEADING_RECORDS = 5000

FIELD_LABELS = {name: field.label for name, field in SEARCHED_FIELDS.items()}
"""Every index field that has a weight."""


def cards(searcher: Searcher, records: Collection[str]) -> dict[str, Card]:
    """The cards of these records by identifier, leaving out records that the catalogue lacks."""
    hits = searcher.index.search(Retrieval(Keys("id", tuple(records)), limit=len(records))).hits if records else []
    return {card.id: card for card in (decode_card(hit.data) for hit in hits)}


def with_titles(searcher: Searcher, judgments: Iterable[Judgment]) -> list[Judgment]:
    """The judgments, each given its record's title if the catalogue has the record."""
    judgments = list(judgments)
    found = cards(searcher, {one.record for one in judgments})
    return [replace(one, title=found[one.record].title) if one.record in found else one for one in judgments]


def gone(searcher: Searcher, judgments: Iterable[Judgment]) -> list[Judgment]:
    """The judgments whose record is not in the catalogue."""
    judgments = list(judgments)
    found = cards(searcher, {one.record for one in judgments})
    return [one for one in judgments if one.record not in found]


def under_heading(searcher: Searcher, heading: str) -> Either:
    """A query for a heading's records, subdivided or not. A rejected form stands for its preferred one."""
    key = loose_key(words(heading))
    references = searcher.lookups.references.leading_from([key]).get(key, []) if key else []
    labels = [heading, *(reference.target for reference in references if reference.relation == "see")]
    concepts = tuple(bucket.key for label in labels for bucket in searcher.lookups.references.concept_buckets(label))
    return Either((Keys("concept", concepts), Keys("heading", (column_key("heading", heading),))))


def heading_judgments(
    searcher: Searcher, topic_id: str, heading: str, judge: str = "", grade: int = 2, known: Iterable[Judgment] = ()
) -> list[Judgment]:
    """A subject heading's records as relevant ones, except those that `known` has already judged for the topic."""
    hits = searcher.hits(under_heading(searcher, heading), MAX_HEADING_RECORDS + 1)
    if not hits:
        raise LabError(_("No record has the heading “%(heading)s”.", heading=heading))
    if len(hits) > MAX_HEADING_RECORDS:
        raise LabError(
            _(
                "“%(heading)s” has over %(limit)s records. Choose a narrower one.",
                heading=heading,
                limit=MAX_HEADING_RECORDS,
            )
        )
    judged = {one.record for one in known if one.topic == topic_id}
    return [Judgment(topic_id, hit.id, grade, judge, title=hit.title) for hit in hits if hit.id not in judged]
