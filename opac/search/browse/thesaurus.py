"""A subject among its neighbours. Only what leads to records is offered."""

import re
from dataclasses import dataclass, field

from msgspec import structs

from indexer.engine.query import Keys, Retrieval
from indexer.text.keys import concept_key, heading_key
from indexer.vocabulary.model import Concept, Kind
from opac.search.browse.lists import Target, targets
from opac.search.ranking.references import narrower_terms
from opac.search.request.lookups import Lookups
from opac.search.request.state import MAX_FILTERS, SearchState
from opac.search.results.answer import Results
from opac.search.searcher import Searcher

RELATIONS = ("broader", "narrower", "related")
MAX_SUBJECTS = 3
MAX_BRANCHES = 30
"""How many neighbours without records of their own are searched for records further down."""
MAX_SUBDIVISIONS = 30
_HEADINGS_READ = 1000
_KINDS: tuple[Kind, ...] = ("subject", "name", "title")


@dataclass
class Neighbourhood:
    """A subject, with how many records it has and the subjects around it."""

    label: str
    count: int
    neighbours: dict[str, list[Target]]
    """By relation, the best stocked first. A relation that leads to no record is absent."""


@dataclass
class Guidance:
    """What the thesaurus adds to a page of results."""

    subjects: list[Neighbourhood] = field(default_factory=list)
    gain: int = 0
    """How many more records the search finds with narrower subjects."""


@dataclass
class Subject:
    """What the page of a subject shows."""

    concept: Concept
    around: Neighbourhood
    subdivisions: list[Target]
    """The commonest longer headings that hold it."""
    own: SearchState
    wide: SearchState
    """The search that includes narrower subjects."""
    wide_count: int
    """0 unless narrower subjects add records."""


def guidance(searcher: Searcher, state: SearchState, results: Results) -> Guidance:
    """The neighbours of the subjects that a search named, and what narrower subjects would add."""
    if not results.subjects:
        return Guidance()
    concepts = searcher.lookups.vocabulary.concepts(results.subjects)
    gain = 0
    if state.narrower == "off" and any(concept.narrower for concept in concepts):
        gain = max(0, _total(searcher, state.change(narrower="on")) - results.total)
    found = _neighbourhoods(searcher.lookups, concepts, branches=False)
    return Guidance([around for around in found if around.count or around.neighbours][:MAX_SUBJECTS], gain)


def subject(searcher: Searcher, label: str) -> Subject | None:
    """A subject's page, or None unless a vocabulary or a record has this heading."""
    lookups = searcher.lookups
    known = next(filter(None, (lookups.vocabulary.concept(label, kind) for kind in _KINDS)), None)
    concept = known or Concept(label)
    variants = [*concept.variants, *lookups.references.forms_of(concept.label)]
    concept = structs.replace(concept, variants=list(dict.fromkeys(variants)))
    (around,) = _neighbourhoods(lookups, [concept], branches=True)
    if not known and not around.count:
        return None
    own = SearchState(filters=(("concept", concept.label),))
    below = narrower_terms(lookups.vocabulary, concept.label) if "narrower" in around.neighbours else []
    wide = _widened(own, concept.label, list(targets(lookups, "concept", below).values()))
    wide_count = _total(searcher, wide) if below else 0
    subdivisions = _subdivisions(lookups, concept.label) if around.count else []
    return Subject(concept, around, subdivisions, own, wide, wide_count if wide_count > around.count else 0)


def _widened(own: SearchState, label: str, below: list[Target]) -> SearchState:
    """The search for a subject and those below it: by filters, or by subject if they are too many for an address."""
    if len(below) < MAX_FILTERS:
        return own.change(filters=(*own.filters, *(target.choice for target in below)))
    return SearchState(" ".join(re.findall(r"[\w’']+", label.lower())), "subject", narrower="on")


def _total(searcher: Searcher, state: SearchState) -> int:
    return searcher.listing(state).fetch(0).total


def _neighbourhoods(lookups: Lookups, concepts: list[Concept], branches: bool) -> list[Neighbourhood]:
    labels = [label for concept in concepts for relation in RELATIONS for label in getattr(concept, relation)]
    found = targets(lookups, "concept", [*(concept.label for concept in concepts), *labels])
    if branches:
        found |= _branches(lookups, [label for label in labels if label not in found])
    neighbourhoods = []
    for concept in concepts:
        neighbours = {}
        for relation in RELATIONS:
            stocked = {concept_key(label): found[label] for label in getattr(concept, relation) if label in found}
            if stocked:
                neighbours[relation] = sorted(stocked.values(), key=lambda t: (-t.count, heading_key(t.label)))
        count = found[concept.label].count if concept.label in found else 0
        neighbourhoods.append(Neighbourhood(concept.label, count, neighbours))
    return neighbourhoods


def _branches(lookups: Lookups, labels: list[str]) -> dict[str, Target]:
    """Those of these unused subjects that have records further down. Their own count is 0."""
    parents = [concept.label for concept in lookups.vocabulary.concepts(labels) if concept.narrower]
    below = {heading_key(label): narrower_terms(lookups.vocabulary, label) for label in parents[:MAX_BRANCHES]}
    used = targets(lookups, "concept", [term for terms in below.values() for term in terms])
    return {
        label: Target(label, 0, ("concept", label))
        for label in labels
        if any(term in used for term in below.get(heading_key(label), ()))
    }


def _subdivisions(lookups: Lookups, label: str) -> list[Target]:
    """The commonest longer headings that hold a subject, in filing order."""
    key = concept_key(label)
    request = Retrieval(Keys("concept", (key,)), limit=0, facets={"heading": _HEADINGS_READ})
    found = []
    for bucket in lookups.index.search(request).facets["heading"]:
        elements = bucket.label.split(" -- ")
        beginnings = (" -- ".join(elements[:end]) for end in range(2, len(elements)))
        if len(elements) > 1 and key in map(concept_key, (*elements, *beginnings)):
            found.append(bucket)
    kept = sorted(found[:MAX_SUBDIVISIONS], key=lambda bucket: bucket.key)
    return [Target(bucket.label, bucket.count, ("heading", bucket.label)) for bucket in kept]
