"""The records that a record's page links to: those that it names, and those that name it as their part or whole."""

from msgspec import Struct, field, structs

from indexer.mapping.card import Card
from indexer.mapping.description import Description, Relation
from indexer.mapping.ties import BOUND, HOST, PART
from indexer.support.i18n import N_
from indexer.text.keys import filing_key
from opac.search.results.links import MAX_LINKS, Links
from opac.search.searcher import Searcher

MAX_RELATIONS = 40
_LABELS_FROM_THE_OTHER_END = {PART: N_("Published in"), BOUND: N_("Bound with")}


class Relative(Struct):
    """Another document, as a page names it."""

    label: str
    title: str
    author: str = ""
    id: str | None = None
    """None if the public catalogue does not have it."""
    place: str = ""
    """For a part: its issue or its pages."""


class Relatives(Struct):
    """All that a record's page says of other records."""

    relations: list[Relative] = field(default_factory=list)
    part_targets: dict[int, str] = field(default_factory=dict)
    """By the number of a part that the record lists, the id of that part's own record."""
    parts: list[Relative] = field(default_factory=list)
    """The parts that have a record, and that this one does not list by title."""
    has_more_parts: bool = False
    holder: Description | None = None
    """If the record has no copy, the one whose copies hold it, without its web links."""


def relatives(searcher: Searcher, record: Description) -> Relatives:
    """A record's links, both ways, as the catalogue now stands."""
    links = Links(searcher.index)
    card = links.card(record.id)
    return _Gatherer(searcher, links, record, card).relatives() if card else Relatives()


class _Gatherer:
    """Follows the links of one record."""

    def __init__(self, searcher: Searcher, links: Links, record: Description, card: Card) -> None:
        self._searcher = searcher
        self._links = links
        self._record = record
        # A card of an earlier release has no ties, so they are taken from the record.
        self._card = structs.replace(card, ties=record.ties, copies=card.copies if record.items else [])

    def relatives(self) -> Relatives:
        found = Relatives(self._relations())
        for part in self._record.parts[:MAX_LINKS]:
            if part.tie and (target := self._target(part.tie)):
                found.part_targets[part.number] = target.id
        self._add_other_parts(found)
        holder = None if self._record.items else self._links.holder(self._card)
        if holder and (whole := self._searcher.record(holder.id)) and whole.items:
            found.holder = structs.replace(whole, links=[])
        return found

    def _target(self, link: Relation) -> Card | None:
        """The public record that a link means. The index of an earlier release may hold a suppressed one."""
        card = self._links.target(self._card, link)
        return card if card and self._searcher.generation.source(card.id) else None

    def _relations(self) -> list[Relative]:
        """The record's own relations, then the wholes and bound works that only their own record can name."""
        listed = []
        for rank, link in enumerate(self._record.relations):
            target = self._target(link) if rank < MAX_RELATIONS else None
            title = link.title
            if target and link.title == link.place:
                title = target.title if target.title.endswith(f" {link.place}") else f"{target.title}, {link.place}"
            listed.append(Relative(link.label, title, link.author, target.id if target else None))
        unnamed = [tie for tie in self._record.ties if tie.code != PART and tie not in self._record.relations]
        others = [(tie.label, self._target(tie)) for tie in unnamed[:MAX_RELATIONS]]
        for code, label in _LABELS_FROM_THE_OTHER_END.items():
            others += [(label, card) for card, _tie in self._links.naming(self._card, code)]
        for label, card in others:
            if card and all(card.id != relative.id for relative in listed):
                listed.append(Relative(label, card.title, id=card.id))
        return listed

    def _add_other_parts(self, found: Relatives) -> None:
        """Add the parts that the record gives only by number, and those that name it as their host."""
        untitled = [tie for tie in self._record.ties if tie.code == PART and not tie.title]
        parts = [(card, "") for tie in untitled[:MAX_LINKS] if (card := self._target(tie))]
        naming = [(card, tie.place) for card, tie in self._links.naming(self._card, HOST)]
        parts += sorted(naming, key=lambda part: filing_key(part[1]))
        found.has_more_parts = len(untitled) > MAX_LINKS or self._links.left_some_out
        unlinked = {filing_key(part.title): part.number for part in self._record.parts if not part.tie}
        shown = set(found.part_targets.values())
        for card, place in parts:
            if card.id in shown:
                continue
            shown.add(card.id)
            if number := unlinked.pop(filing_key(card.title), None):
                found.part_targets[number] = card.id
            else:
                found.parts.append(Relative("", card.title, next(iter(card.authors), ""), card.id, place))
