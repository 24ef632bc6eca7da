"""Reads what was typed into a `Request`, one small step after another."""

from collections.abc import Callable

from indexer.text.words import words
from opac.search.request import dates, facets, names, respelling, sentences
from opac.search.request.declarations import FIELDS
from opac.search.request.lookups import Lookups
from opac.search.request.model import Request
from opac.search.request.reader import Reader
from opac.search.request.syntax import Text, parse, texts

Step = Callable[[Reader], None]

MAX_READ = 16
"""Beyond so many words, a text describes a need or cites a book: nothing more is read in it."""

ALWAYS: tuple[Step, ...] = (sentences.function_words, sentences.citation, sentences.opening)
FACETS: tuple[Step, ...] = (
    facets.kinds,
    facets.ages,
    facets.qualities,
    facets.languages,
    facets.branches,
    dates.periods,
    dates.recency,
    facets.lone_preferences,
)
ROLES: tuple[Step, ...] = (names.by_whom, names.about_what)
WORDS: tuple[Step, ...] = (
    names.volume,
    names.initials,
    respelling.numbers,
    respelling.spans_of_years,
    respelling.abbreviations,
    respelling.joined_or_split,
)


def read(q: str, field: str, literal: bool, known: Lookups) -> Request:
    terms, book = words(q), known.phrasebook
    tree = parse(q, field, as_words=field == "call_number" or sentences.is_shouted(q, terms, book))
    tokens = sorted((token for text in texts(tree) for token in text.tokens), key=lambda token: token.start)
    request = Request(q, field, terms, tree, tokens, sentences.is_question(q, terms, book))
    if not tokens or not FIELDS[field].worded:
        return request
    reader = Reader(request, known)
    _run(reader, ALWAYS)
    if len(tokens) - min(len(request.aside), MAX_READ) > MAX_READ:
        return request
    if field == "all" and not literal and (request.aside or not request.question):
        # A facet or a role is read only in words that stand alone: not in one field, a choice or an exclusion.
        alone = {t for node in tree.wanted if isinstance(node, Text) and node.field == "all" for t in node.tokens}
        reader.withdraw([token for token in tokens if token not in alone])
        _run(reader, FACETS + ROLES)
        reader = Reader(request, known) if len(alone) < len(tokens) else reader
        reader.withdraw([token for reading in request.understood for token in reading.tokens])
    if not request.understood and all(token in request.aside for token in tokens):
        request.aside.clear()
    reader.withdraw([t for t in tokens if t in request.aside or not FIELDS[reader.text_of[t].field].worded])
    _run(reader, WORDS)
    return request


def _run(reader: Reader, steps: tuple[Step, ...]) -> None:
    for step in steps:
        step(reader)
