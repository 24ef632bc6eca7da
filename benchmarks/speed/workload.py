"""A seeded mix of queries drawn from the records, in a form that every engine can translate."""

import random
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from indexer.engine.interface import Document
from indexer.mapping.describe import Mapper
from indexer.mapping.description import Description
from indexer.mapping.document import to_document
from indexer.mapping.profile import load_profiles
from indexer.marc.files import read_records
from indexer.marc.flavour import flavour
from indexer.marc.reading import Reading
from indexer.source import Source
from indexer.text.tables import SMALL_WORDS
from indexer.text.words import words
from opac.search.results.facets import USUAL_FACETS

KINDS = ("title", "subject", "broad", "phrase", "prefix", "filter", "sort")
FACETS = ("author", "subject", "genre", "series", "language", "year")
"""Those that every engine counts."""
PAGE = 20
SAMPLE = 10_000
"""Queries are drawn from so many records."""
_WARM_UP_EACH = 5
_PRACTICE_EACH = 300


@dataclass(frozen=True)
class Work:
    """What Sommaire and Solr are both asked for, beside the hits."""

    title: str
    facets: dict[str, int]
    """How many values of each facet."""
    explained: bool
    """Whether each hit comes with the texts that hold the words."""


SOLRS_WORK = Work("six facets", dict.fromkeys(FACETS, 10), explained=False)
OUR_WORK = Work("all facets and reasons", USUAL_FACETS, explained=True)
WORKS = (SOLRS_WORK, OUR_WORK)


@dataclass(frozen=True)
class Search:
    kind: str
    terms: tuple[str, ...]
    field: str = "all"
    language: str = ""
    """A filter."""

    @property
    def params(self) -> dict[str, str]:
        text = " ".join(self.terms)
        params = {"q": {"phrase": f'"{text}"', "prefix": f"{text}*"}.get(self.kind, text), "field": self.field}
        params |= {"filter": f"language:{self.language}"} if self.language else {}
        return params | ({"sort": "date"} if self.kind == "sort" else {})


@dataclass(frozen=True)
class Workload:
    """The searches of one run."""

    searches: list[Search]
    """Those that are timed, the named ones first."""
    named: list[Search]
    warm_up: list[Search]
    """Asked of every server before it is timed."""
    practice: list[Search]
    """Asked of Solr many times, for Java to compile it."""


def drawn_from(records: Path, each: int, queries: Iterable[str], seed: int) -> Workload:
    """The named `queries`, and `each` of every kind from the first records. No timed search is asked beforehand."""
    sample = list(islice(descriptions(records), SAMPLE))
    drawn = draw(sample, each + _WARM_UP_EACH, seed)
    named = [Search(query, tuple(query.split())) for query in queries]
    practice = [search for search in draw(sample, _PRACTICE_EACH, seed + 1) if search not in drawn]

    def unnamed(searches: list[Search]) -> list[Search]:
        return [search for search in searches if all(search.terms != one.terms for one in named)]

    cut = _WARM_UP_EACH * len(KINDS)
    return Workload(named + unnamed(drawn[cut:]), named, unnamed(drawn[:cut]), unnamed(practice))


def descriptions(path: Path) -> Iterator[Description]:
    mappers = {name: Mapper(profile) for name, profile in load_profiles({}).items()}
    for item in read_records(path):
        if isinstance(item, Reading):
            record, name = item.record, flavour(item.record)[0]
            yield mappers[name].describe(Source(record.first("001"), name, record.label, record.packed))


def documents(path: Path) -> Iterator[Document]:
    return (to_document(description, b"") for description in descriptions(path))


def _plain(text: str) -> list[str]:
    """Its words up to the first that engines would split differently, such as U.S. or d'été."""
    terms = []
    for chunk in text.lower().split():
        word = chunk.strip(",;:")
        if not (word.isascii() and word.isalpha()):
            break
        terms.append(word)
    return terms


def draw(records: Iterable[Description], each: int, seed: int) -> list[Search]:
    """`each` distinct queries of every kind, shuffled."""
    rng, sample = random.Random(seed), list(records)
    counts = Counter(word for record in sample for word in set(words(record.title)) if word.isalpha() and len(word) > 3)
    common = [word for word, _ in counts.most_common(each * 6) if word not in SMALL_WORDS]
    searches: dict[Search, None] = {}
    for kind in KINDS:
        wanted = len(searches) + each
        for _ in range(each * 100):
            if len(searches) < wanted and (search := _one(kind, rng.choice(sample), common, rng)):
                searches[search] = None
    return rng.sample(list(searches), len(searches))


def _one(kind: str, record: Description, common: list[str], rng: random.Random) -> Search | None:
    title = _plain(record.titles[0].proper) if record.titles else []
    content = [word for word in title if word not in SMALL_WORDS and len(word) > 3]
    if kind == "broad":
        return Search(kind, (rng.choice(common[: len(common) // 2]),))
    if kind == "subject":
        terms = _plain(rng.choice(record.subjects).elements[0])[:4] if record.subjects else []
        return Search(kind, tuple(terms), "subject") if terms else None
    if len(content) < 2:
        return None
    if kind == "title":
        whole = title == words(record.titles[0].proper) and len(title) <= 12
        return Search(kind, tuple(title), "title") if whole else None
    if kind == "phrase":
        at = rng.randrange(len(title) - 1)
        return Search(kind, tuple(title[at : at + rng.randint(2, 3)]))
    if kind == "prefix":
        return Search(kind, (rng.choice(content)[:5],))
    language = record.facets.get("language", ["eng"])[0] if kind == "filter" else ""
    return Search(kind, (rng.choice(content),), language=language)
