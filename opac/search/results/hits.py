"""The engine's hits as a search gives them: each with the words that it lacks, and why it was found."""

from indexer.engine.query import Answer, Found, Query, Retrieval, Sort
from indexer.generations.state.generation import Generation
from indexer.mapping.card import Card, decode_card
from indexer.mapping.description import Copy
from opac.search.ranking.plan import Plan
from opac.search.results.answer import Hit, Host
from opac.search.results.copies import ANY_COPY, WantedCopy, wanted_copy
from opac.search.results.explain import MAX_MATCHES, Explainer
from opac.search.results.likeness import Likeness
from opac.search.results.links import Links
from opac.search.results.listing import Listing

_NO_COPY = Copy()


class HitMaker:
    """Makes the hits of one list, each with the copy to send the patron to, and with no reason given yet."""

    def __init__(self, generation: Generation, wanted: WantedCopy = ANY_COPY) -> None:
        self._generation = generation
        self._wanted = wanted
        self._links = Links(generation.index)

    def copies(self, card: Card) -> list[Copy]:
        """A record's copies. If an earlier release wrote its card, they are read from the record itself."""
        copies = card.listed_copies()
        if copies is not None:
            return copies
        source = self._generation.source(card.id)
        return self._generation.describe(source).items if source else []

    def hit(self, found: Found, card: Card, copies: list[Copy] | None = None) -> Hit:
        """A record's hit, with the best of its copies or of those given. A part has the best of its host's."""
        if best := self._wanted.best(self.copies(card) if copies is None else copies):
            return _hit(found, card, best)
        host = self._links.holder(card)
        hit = _hit(found, card, self._wanted.best(self.copies(host)) if host else None)
        if host:
            hit.host = Host(host.id, host.title, host.isbn, host.system_number)
        return hit


def plain_hits(
    generation: Generation, query: Query, limit: int, sort: tuple[Sort, ...] = (), collapse: str | None = None
) -> list[Hit]:
    """The first records of an engine query, unexplained."""
    answer = generation.index.search(Retrieval(query, sort=sort, limit=limit, collapse=collapse))
    maker = HitMaker(generation)
    return [maker.hit(found, decode_card(found.data)) for found in answer.hits]


def explained_hits(listing: Listing, answer: Answer, likeness: Likeness | None, explain: bool = True) -> list[Hit]:
    """One page of a search's hits, with their reasons if `explain`. `likeness` gives those of the related records."""
    explainer = Explainer(listing.plan.clauses, roots=listing.is_wider) if explain else None
    related = listing.related
    maker = HitMaker(listing.lookups.generation, wanted_copy(listing.state, listing.plan.matching))
    hits = []
    for found in answer.hits:
        card = decode_card(found.data)
        hit = maker.hit(found, card)
        hit.related = related is not None and card.id in related.scores
        if not related or card.id not in related.complete:
            hit.missing = missing_words(listing.plan, found)
        if explainer:
            hit.matches = explainer.matches(card)
        if explainer and hit.related and related and likeness:
            shown = hit.matches or explainer.chapter(card, related.passages.get(card.id, 0))
            hit.matches = [likeness.reason(card), *shown][:MAX_MATCHES]
        hits.append(hit)
    return hits


def missing_words(plan: Plan, found: Found) -> list[str]:
    """The required words that a hit lacks, as they were typed. A record that was named outright lacks none."""
    if not found.probes:
        return []
    is_named, *has_word = found.probes
    if is_named:
        return []
    return [clause.typed for clause, held in zip(plan.required, has_word, strict=True) if not held]


def _hit(found: Found, card: Card, best: Copy | None) -> Hit:
    shown = best or _NO_COPY
    return Hit(
        id=card.id,
        title=card.title,
        year=card.year,
        authors=card.authors,
        type=card.type,
        publication=card.publication,
        series=card.series,
        has_toc="toc" in card.fields or "part" in card.fields,
        availability=card.availability,
        call_number=shown.call_number,
        cover=card.cover,
        isbn=card.isbn,
        score=round(found.score, 4),
        missing=[],
        matches=[],
        editions=found.collapsed,
        work=card.work,
        library=shown.library,
        status=shown.status,
        has_copies=best is not None,
        system_number=card.system_number,
        last_year=card.last_year,
    )
