"""What one word of a search may have been meant as: the catalogue's words that look or sound like it."""

from collections.abc import Iterator
from typing import NamedTuple

from indexer.text.tables import SMALL_WORDS
from opac.search.help.sounds import Sounds
from opac.search.request.lookups import Lookups

MOST_CANDIDATES = 12
LONG_WORD = 6
"""From this length, few words are one letter apart, so that a slip is plain."""
HEARD_WORD = 5
"""From this length, few words sound alike."""
LONGEST = 24

# What each kind of slip costs. The cheapest correction wins.
BY_EAR = 0.8
FOR_EACH_LETTER_BY_EAR = 0.05
ONE_LETTER = 1.0
FIRST_LETTER = 0.4
MISSING_SPACE = 1.5


class Candidate(NamedTuple):
    """A word or two that the patron may have meant."""

    terms: str
    cost: float
    is_plain: bool
    """Whether the slip is plain from the word alone. If not, the rest of the search must bear it out."""


def candidates(lookups: Lookups, term: str, is_unknown: bool) -> list[Candidate]:
    """The likeliest corrections of a term, the cheapest first. One that the catalogue lacks may be further out."""
    if not 2 < len(term) <= LONGEST:
        return []
    found = [*_by_ear(lookups, term), *_by_letters(lookups, term, is_unknown)]
    frequencies = lookups.frequencies([one.terms for one in found])
    found.sort(key=lambda one: (one.cost, -frequencies[one.terms], one.terms))
    cheapest = {one.terms: one for one in reversed(found)}
    best = [one for one in found if cheapest[one.terms] is one][:MOST_CANDIDATES]
    return [*best, *_in_two(lookups, term)] if is_unknown else best


def _by_ear(lookups: Lookups, term: str) -> Iterator[Candidate]:
    """The words that sound like the term."""
    from rapidfuzz.distance import OSA

    if not term.isascii():
        return
    phrasebook = lookups.phrasebook
    sounds = Sounds(phrasebook.spelt["sounds"], phrasebook.terms["silent_endings"])
    lengths = range(max(len(term) - 3, 3), len(term) + 6)
    for word in lookups.index.terms_matching(sounds.pattern(term), lengths):
        if word != term:
            cost = BY_EAR + FOR_EACH_LETTER_BY_EAR * OSA.distance(term, word)
            yield Candidate(word, cost, is_plain=len(term) >= HEARD_WORD)


def _by_letters(lookups: Lookups, term: str, is_unknown: bool) -> Iterator[Candidate]:
    """The words that are a letter or two away from the term: the index's, and those of local references."""
    from rapidfuzz.distance import OSA

    is_long = len(term) >= LONG_WORD
    edits = 2 if is_unknown and is_long else 1
    near = {word: distance for word, distance, _count in lookups.index.similar_terms(term, edits)}
    near |= {word: OSA.distance(term, word, score_cutoff=edits) for word in lookups.references.local_words}
    for word, distance in near.items():
        if 0 < distance <= edits and word.isalpha() and len(word) > 2:
            same_start = word[0] == term[0]
            cost = ONE_LETTER * distance + (0 if same_start else FIRST_LETTER)
            yield Candidate(word, cost, is_plain=same_start and len(term) >= LONG_WORD + 4 * (distance - 1))


def _in_two(lookups: Lookups, term: str) -> Iterator[Candidate]:
    """The term as two words: a space was left out, or another key was hit in its place."""
    halves = [(term[:end], term[end + skipped :]) for end in range(1, len(term) - 1) for skipped in (0, 1)]
    frequencies = lookups.frequencies([half for two in halves for half in two])
    for first, second in halves:
        if frequencies[first] and frequencies[second] and len(second) > 1 and (len(first) > 1 or first in SMALL_WORDS):
            both_are_long = min(len(first), len(second)) >= LONG_WORD
            yield Candidate(f"{first} {second}", MISSING_SPACE, is_plain=both_are_long)
