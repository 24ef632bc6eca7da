"""Reads what was typed into a `Request`, one small step after another.

A step is a function of a `Reader`. It looks for its words among the free tokens, and adds what they mean to the
request. Order matters: the words that one step understands are no longer free for the next. To add a step, write it
beside those like it, put its words in `config/wording`, and list it below.
"""

from collections.abc import Callable

from indexer.text.words import words
from opac.search.request import ages, asking, dates, facets, names, respelling, sentences, verbs
from opac.search.request.declarations import FIELDS
from opac.search.request.lookups import Lookups
from opac.search.request.model import Request
from opac.search.request.reader import Reader
from opac.search.request.syntax import Text, parse, texts

Step = Callable[[Reader], None]

MAX_READ = 16
"""Beyond so many words, a text describes a need or cites a book: nothing more is read in it."""
MAX_READ_AFTER_A_WISH = 30

ALWAYS: tuple[Step, ...] = (sentences.function_words, sentences.citation, asking.wishes, asking.light_words)
"""The steps that read the shape of the text, however long it is."""
KINDS: tuple[Step, ...] = (ages.ages, facets.kinds, ages.ages_after_kinds)
"""The steps that read what sort of document is wanted, and for whom."""
FACETS: tuple[Step, ...] = (
    facets.qualities,
    facets.languages,
    facets.branches,
    dates.periods,
    dates.recency,
    asking.small_talk,
    facets.narrow_kinds,
    facets.lone_preferences,
)
"""The steps that turn other words into filters and preferences."""
ROLES: tuple[Step, ...] = (names.by_whom, names.about_what)
"""The steps that tell an author from a subject."""
WORDS: tuple[Step, ...] = (
    names.volume,
    names.initials,
    respelling.ampersands,
    respelling.numbers,
    respelling.spans_of_years,
    respelling.abbreviations,
    respelling.joined_or_split,
    verbs.conjugations,
    verbs.catalogued_forms,
)
"""The steps that read the words left to search, in any field."""


def read(q: str, field: str, literal: bool, lookups: Lookups) -> Request:
    """What a text typed in a search field asks for. With `literal`, no facet or role is read in it."""
    request = _parsed(q, field, lookups)
    tokens = request.tokens
    if not tokens or not FIELDS[field].worded:
        return request

    reader = Reader(request, lookups)
    _run(reader, ALWAYS)
    word_count = len(tokens) - min(len(request.aside), MAX_READ)
    if word_count > (MAX_READ_AFTER_A_WISH if request.sentence and request.aside else MAX_READ):
        return request

    if field == "all" and not literal:
        reader = _read_facets_and_roles(reader)
    if not request.understood and request.aside.issuperset(tokens):
        request.aside.clear()  # The words of asking are all there is to search.

    codes = [token for token in tokens if not FIELDS[reader.text_of[token].field].worded]
    reader.withdraw([*request.aside, *codes])
    _run(reader, WORDS)
    return request


def _parsed(q: str, field: str, lookups: Lookups) -> Request:
    """The request with its syntax and tokens, before any step has read them."""
    terms = words(q)
    has_no_syntax = field == "call_number" or sentences.is_shouted(q, terms, lookups.phrasebook)
    tree = parse(q, field, as_words=has_no_syntax)
    tokens = sorted((token for text in texts(tree) for token in text.tokens), key=lambda token: token.start)
    return Request(q, field, terms, tree, tokens, sentences.is_question(q, terms, lookups.phrasebook))


def _read_facets_and_roles(reader: Reader) -> Reader:
    """Runs those steps on the words that stand alone, and returns a reader of all the words that they left.

    A word does not stand alone in a named field, a choice or an exclusion.
    """
    request = reader.request
    plain_texts = [node for node in request.tree.wanted if isinstance(node, Text) and node.field == "all"]
    standing_alone = {token for text in plain_texts for token in text.tokens}
    others = [token for token in request.tokens if token not in standing_alone]
    reader.withdraw(others)
    _run(reader, KINDS)
    # `Qu'est-ce qui a changé depuis 1945 ?` asks about the world, and not for documents of some date.
    if request.understood or request.aside or not request.question:
        _run(reader, FACETS + ROLES)
    if others:
        reader = Reader(request, reader.lookups)
        reader.withdraw([token for reading in request.understood for token in reading.tokens])
    return reader


def _run(reader: Reader, steps: tuple[Step, ...]) -> None:
    """Runs these steps in order."""
    for step in steps:
        step(reader)
