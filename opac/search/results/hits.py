"""The engine's hits as a search gives them: each with the words that it lacks, and why it was found."""

from indexer.engine.interface import Index
from indexer.engine.query import Answer, Found, Query, Retrieval, Sort
from indexer.generations.state.generation import Generation
from indexer.mapping.card import Card, decode_card
from indexer.mapping.description import Copy
from opac.search.ranking.plan import Plan
from opac.search.request.state import SearchState
from opac.search.results.answer import Hit, Host
from opac.search.results.copies import WantedCopy, wanted_copy
from opac.search.results.explain import MAX_MATCHES, Explainer
from opac.search.results.likeness import Likeness
from opac.search.results.links import Links
from opac.search.results.listing import Listing


def plain_hits(
    index: Index, query: Query, limit: int, sort: tuple[Sort, ...] = (), collapse: str | None = None
) -> list[Hit]:
    """The first records of an engine query, unexplained."""
    answer = index.search(Retrieval(query, sort=sort, limit=limit, collapse=collapse))
    links = Links(index)
    return [plain_hit(found, decode_card(found.data), SearchState(), links) for found in answer.hits]


def explained_hits(listing: Listing, answer: Answer, likeness: Likeness | None, explain: bool = True) -> list[Hit]:
    """One page of a search's hits, with their reasons if `explain`. `likeness` gives those of the related records."""
    explainer = Explainer(listing.plan.clauses, roots=listing.is_wider) if explain else None
    related = listing.related
    wanted = wanted_copy(listing.state, listing.plan.matching)
    links = Links(listing.index)
    hits = []
    for found in answer.hits:
        card = decode_card(found.data)
        hit = _hit(found, card, wanted.best(_copies(listing.lookups.generation, card)))
        _show_hosts_copy(hit, links.holder(card), wanted)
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


def _copies(generation: Generation, card: Card) -> list[Copy]:
    """A record's copies. If an earlier release wrote its card, they are read from the record itself."""
    copies = card.listed_copies()
    if copies is not None:
        return copies
    source = generation.source(card.id)
    return generation.describe(source).items if source else []


def plain_hit(found: Found, card: Card, state: SearchState, links: Links) -> Hit:
    """A hit with no reason given yet, and with its best copy as far as the card tells."""
    copies = card.listed_copies()
    wanted = wanted_copy(state)
    hit = _hit(found, card, wanted.best(_surmised_copies(card) if copies is None else copies))
    _show_hosts_copy(hit, links.holder(card), wanted)
    return hit


def _show_hosts_copy(hit: Hit, host: Card | None, wanted: WantedCopy) -> None:
    """Give a part's hit the best copy of the record that holds it, if one does."""
    if host and (best := wanted.best(host.listed_copies() or ())):
        hit.host = Host(host.id, host.title, host.isbn, host.system_number)
        hit.library = best.library
        hit.call_number = best.call_number
        hit.status = best.status
        hit.has_copies = True


def _surmised_copies(card: Card) -> list[Copy]:
    """The first copy of a card that lists none. Its status is known only if all the copies have the same."""
    statuses = [status for status in card.availability if status != "online"]
    if not statuses and not card.call_number:
        return []
    return [Copy(call_number=card.call_number, status=statuses[0] if len(statuses) == 1 else "")]


def _hit(found: Found, card: Card, best: Copy | None) -> Hit:
    shown = best or Copy()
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
