"""Autocomplete: titles, authors, subjects and rejected forms that begin as the patron has."""

from collections.abc import Iterator
from itertools import islice, takewhile

from msgspec import Struct

from indexer.text.keys import concept_key, heading_key, heading_start
from indexer.text.tables import ARTICLES
from indexer.text.words import words
from indexer.vocabulary.model import Kind
from opac.search.request.lookups import Lookups
from opac.search.request.state import is_longer

MAX_COMPLETIONS = 9
MAX_TYPED = 150


class Completion(Struct):
    kind: str
    """title, author, subject, series, or reference for a rejected form."""
    text: str
    count: int
    filter: str
    """The search parameter that finds its records."""
    target: str | None = None
    """The heading that a rejected form leads to."""


class Completions(Struct):
    completions: list[Completion]


def complete(lookups: Lookups, typed: str, field: str = "all") -> list[Completion]:
    """What the patron may be typing, grouped by kind."""
    terms = words(typed[:MAX_TYPED])
    if len("".join(terms)) < 2 or is_longer(typed, MAX_TYPED):
        return []
    sources = {"title": _titles, "author": _authors, "subject": _subjects, "series": _series}
    asked = [source for name, source in sources.items() if field == name or (field == "all" and name != "series")]
    lists = [list(islice(source(lookups, terms), MAX_COMPLETIONS)) for source in asked]
    # Each kind gets its share, and what one leaves goes to the others.
    by_place = sorted((place, kind) for kind, listed in enumerate(lists) for place in range(len(listed)))
    by_kind = sorted((kind, place) for place, kind in by_place[:MAX_COMPLETIONS])
    return [lists[kind][place] for kind, place in by_kind]


def _start(terms: list[str]) -> str:
    return heading_start(" ".join(terms))


def _titles(lookups: Lookups, terms: list[str]) -> Iterator[Completion]:
    found = lookups.index.commonest("title_entry", _start(terms), MAX_COMPLETIONS)
    if len(terms) > 1 and terms[0] in ARTICLES:
        # Titles are filed without their article: those that have the one typed come first.
        filed = lookups.index.commonest("title_entry", _start(terms[1:]), 100)
        found = sorted(filed + found, key=lambda bucket: words(bucket.label[:12])[:1] != terms[:1])
    return (Completion("title", bucket.label, bucket.count, f"title_entry:{bucket.key}") for bucket in found)


def _series(lookups: Lookups, terms: list[str]) -> Iterator[Completion]:
    for bucket in lookups.index.commonest("series", _start(terms), MAX_COMPLETIONS):
        yield Completion("series", bucket.label, bucket.count, f"series:{bucket.label}")


def _authors(lookups: Lookups, terms: list[str]) -> Iterator[Completion]:
    found = lookups.index.commonest("author", _start(terms), MAX_COMPLETIONS)
    by_forename = lookups.index.commonest("forename", _start(terms), MAX_COMPLETIONS)
    if 1 < len(terms) <= 3:  # One forename of several, then the surname.
        by_surname = lookups.index.commonest("author", _start(terms[-1:]), 200)
        by_forename += (b for b in by_surname if set(terms[:-1]) <= set(b.key.replace("\x02", " ").split()))
    found = sorted({b.label: b for b in (*found, *by_forename)}.values(), key=lambda bucket: -bucket.count)
    yield from (Completion("author", bucket.label, bucket.count, f"author:{bucket.label}") for bucket in found[:2])
    yield from _rejected(lookups, terms, "name")
    yield from (Completion("author", bucket.label, bucket.count, f"author:{bucket.label}") for bucket in found[2:])


def _subjects(lookups: Lookups, terms: list[str]) -> Iterator[Completion]:
    buckets = lookups.index.commonest("subject", _start(terms), MAX_COMPLETIONS)
    found = [Completion("subject", bucket.label, bucket.count, f"subject:{bucket.label}") for bucket in buckets]
    yield from (*found[:1], *_rejected(lookups, terms, "subject"), *found[1:])


def _rejected(lookups: Lookups, terms: list[str], kind: Kind) -> Iterator[Completion]:
    """The two rejected forms that begin with the terms and lead to the most records."""
    start = _start(terms)
    forms = islice(lookups.references.rejected_forms(kind, start), 20)
    compiled = [
        reference for _, listed in takewhile(lambda form: form[0].startswith(start), forms) for reference in listed
    ]
    column, key = ("author", heading_key) if kind == "name" else ("concept", concept_key)
    used = lookups.index.buckets(column, [key(reference.target) for reference in compiled]) if compiled else {}
    leading = {p.target: p.form for p in reversed(compiled) if key(p.target) in used}
    for target in sorted(leading, key=lambda label: -used[key(label)].count)[:2]:
        yield Completion("reference", leading[target], used[key(target)].count, f"{column}:{target}", target)
