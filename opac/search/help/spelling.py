"""Corrects a search that nothing answers. A correction is kept only if it finds something, and is credible.

A word that exists, in the catalogue or in the language, is changed only to complete a whole title, series or author:
`perte de poids` does not become `père de poids`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from indexer.engine.query import All, Either, Found, Keys, Query, Retrieval, Word
from indexer.mapping.card import decode_card
from indexer.schema import column_key
from indexer.text.dictionary import is_a_name, is_a_word
from indexer.text.keys import loose_key
from indexer.text.words import words
from opac.search.help.respellings import HEARD_WORD, ONE_LETTER, Candidate, candidates
from opac.search.ranking.clauses import Clause, in_fields
from opac.search.ranking.plan import Plan
from opac.search.ranking.steps import make_plan
from opac.search.ranking.tuning import Tuning
from opac.search.request.lookups import Lookups
from opac.search.request.state import SearchState
from opac.search.results.narrowing import narrowed

MAX_WORDS = 25
MAX_UNKNOWN = 3
MAX_SUSPECTS = 5
"""How many of the words that the catalogue has are tried as slips, the longest first."""
MAX_TRIED = 8
MAX_OFFERED = 3
CLEARLY_CHEAPER = 0.1
CLEARLY_COMMONER = 3
"""A correction is clear if it costs that much less than the next, or finds that many times more records."""
FOREIGN_SLIP = 9
"""From this length, a word of another language that is near one of the catalogue's is taken for a slip."""
HITS_READ = 5
_NAMING_FIELDS = frozenset({"title", "uniform_title", "author", "series", "subject", "reference", "rejected_form"})


class _Change(NamedTuple):
    """Text as typed, and what to put in its place."""

    typed: str
    candidate: Candidate
    was_a_word: bool = False


@dataclass(frozen=True)
class Correction:
    """A corrected search that finds something."""

    q: str
    names_something: bool
    """Whether it is a whole title, series or author."""
    cost: float
    records: int

    def is_clearly_better_than(self, other: "Correction") -> bool:
        """Whether nobody would hesitate between the two. A singular and its plural find the same records."""
        return (
            self.names_something > other.names_something
            or other.cost - self.cost >= CLEARLY_CHEAPER
            or self.records >= other.records * CLEARLY_COMMONER
            or loose_key(words(self.q)) == loose_key(words(other.q))
        )


def clear_correction(corrections: list[Correction]) -> Correction | None:
    """The first of these corrections, if it is clearly better than the others."""
    if corrections and all(map(corrections[0].is_clearly_better_than, corrections[1:])):
        return corrections[0]
    return None


class Speller:
    """Finds the corrections of one search."""

    def __init__(self, lookups: Lookups, tuning: Tuning, state: SearchState, plan: Plan) -> None:
        self._lookups = lookups
        self._index = lookups.index
        self._tuning = tuning
        self._state = state.change(related="off")
        self._plan = plan.abandoned or plan
        self._terms = {
            clause: clause.token.terms[0]
            for clause in self._plan.required
            if clause.token and clause.token.kind == "word" and clause.token.terms[0].isalpha()
        }
        """The words that may be corrected."""

    def corrections(self) -> list[Correction]:
        """The credible corrections, the best first."""
        if not self._terms or len(self._plan.required) > MAX_WORDS:
            return []
        unknown = [clause for clause in self._terms if not self._index.count(clause.query)]
        if len(unknown) > MAX_UNKNOWN:
            return []
        found = self._verified([*self._joins(unknown), *self._fitting(unknown, unknown)]) if unknown else []
        if not found and len(unknown) < MAX_UNKNOWN:
            # A slip may have made another word that the catalogue has: `ari poter`.
            known = sorted(self._terms.keys() - unknown, key=lambda clause: (-len(clause.typed), clause.typed))
            tries = (self._fitting([*unknown, suspect], unknown) for suspect in known[:MAX_SUSPECTS])
            found = self._verified([changes for fitting in tries for changes in fitting])
        found.sort(key=lambda one: (not one.names_something, one.cost, -one.records))
        return list({one.q: one for one in found}.values())[:MAX_OFFERED]

    def _fitting(self, suspects: list[Clause], unknown: list[Clause]) -> list[list[_Change]]:
        """The ways to change every suspect word so that some record has them all, and the other words too."""
        others = tuple(clause.query for clause in self._plan.required if clause not in suspects)
        if others and not self._index.count(All(others)):
            return []
        ways: list[tuple[list[_Change], tuple[Query, ...]]] = [([], others)]
        for clause in suspects:
            options = candidates(self._lookups, self._terms[clause], clause in unknown)
            was_a_word = bool(options) and (clause not in unknown or self._exists(clause))
            longer = (
                ([*changes, _Change(clause.typed, option, was_a_word)], (*queries, self._holding(option, clause)))
                for changes, queries in ways
                for option in options
            )
            ways = sorted((way for way in longer if self._index.count(All(way[1]))), key=lambda way: _cost(way[0]))
            del ways[MAX_TRIED:]
        return [changes for changes, _queries in ways]

    def _exists(self, clause: Clause) -> bool:
        """Whether a word that the catalogue lacks is a real one, or a name. `marionettes` is English, but a slip."""
        typed = clause.typed
        if self._index.whole is not self._index and self._index.whole.count(clause.query):
            return True
        languages = self._lookups.values["language"]
        own_language = "en" if languages and languages[0].key == "eng" else "fr"
        if is_a_word(typed, own_language):
            return True
        return is_a_name(typed) if not is_a_word(typed) else len(typed) < FOREIGN_SLIP

    def _holding(self, candidate: Candidate, clause: Clause) -> Query:
        """The records that have a candidate, in their own text or in a form that leads to one of their headings."""
        fields = self._tuning.fields(clause.field)
        keys: tuple[str, ...] = ()
        if "reference" in dict(fields):
            fields += (("rejected_form", 1.0),)
            references = self._lookups.references
            headings = references.local_words.get(candidate.terms, ())
            keys = tuple(bucket.key for heading in headings for bucket in references.concept_buckets(heading))
        return Either((All(tuple(Word(term, fields) for term in candidate.terms.split())), Keys("concept", keys)))

    def _joins(self, unknown: list[Clause]) -> Iterator[list[_Change]]:
        """The changes that remove a space too many."""
        plain = [clause for clause in self._plan.clauses if clause.token]
        for one, other in pairwise(plain):
            typed = f"{one.typed} {other.typed}"
            if (one in unknown or other in unknown) and typed in self._state.q:
                yield [_Change(typed, Candidate("".join(words(typed)), ONE_LETTER, is_plain=True))]

    def _verified(self, tries: list[list[_Change]]) -> list[Correction]:
        """Those of the cheapest tries that find something and are credible."""
        return list(filter(None, map(self._correction, sorted(tries, key=_cost)[:MAX_TRIED])))

    def _correction(self, changes: list[_Change]) -> Correction | None:
        """The search with these changes, spelt as its first hits spell them."""
        state = self._state.change(q=_changed(self._state.q, {one.typed: one.candidate.terms for one in changes}))
        plan = make_plan(self._lookups, self._tuning, state)
        answer = self._index.search(Retrieval(narrowed(plan.complete, state), limit=HITS_READ))
        if not answer.hits or plan.abandoned or state.q == self._state.q:
            return None
        names_something = self._names_something(plan)
        if not self._is_credible(changes, plan, names_something):
            return None
        spelt = _spellings_in(answer.hits)
        respelt = {
            one.typed: " ".join(_cased(spelt.get(term, term), one.typed) for term in one.candidate.terms.split())
            for one in changes
        }
        return Correction(_changed(self._state.q, respelt), names_something, _cost(changes), answer.total)

    def _names_something(self, plan: Plan) -> bool:
        """Whether a plan's words are the whole of a title, a series or an author's name."""
        if plan.frame.named and self._index.count(plan.frame.named):
            return True
        terms = [term for clause in plan.required if clause.token for term in clause.token.terms]
        if terms and self._lookups.people["author", tuple(terms)]:
            return True
        return bool(plan.request and self._index.buckets("series", [column_key("series", plan.request.q)]))

    def _is_credible(self, changes: list[_Change], plan: Plan, names_something: bool) -> bool:
        """Whether a librarian would take these changes for the mending of slips."""
        stands_alone = len(self._plan.clauses) == 1
        if any(change.was_a_word for change in changes):
            return names_something and not stands_alone
        if all(change.candidate.is_plain for change in changes):
            return True
        if stands_alone:
            return names_something and len(changes[0].typed) >= HEARD_WORD and _cost(changes) < 2 * ONE_LETTER
        # The other words must bear it out, and not from somewhere in a summary.
        in_naming_fields = All(tuple(in_fields(clause.query, _NAMING_FIELDS) for clause in plan.required))
        return names_something or (len(plan.required) > 1 and self._index.count(in_naming_fields) > 0)


def _cost(changes: list[_Change]) -> float:
    return sum(change.candidate.cost for change in changes)


def _spellings_in(hits: list[Found]) -> dict[str, str]:
    """How some records write each of their terms: with its accents, if any of them does."""
    text = " ".join(text for hit in hits for texts in decode_card(hit.data).fields.values() for text in texts)
    written = sorted(dict.fromkeys(re.findall(r"[^\W_]+", text)), key=str.isascii)
    return {"".join(words(word)): word for word in reversed(written)}


def _cased(word: str, typed: str) -> str:
    """The word in the case that the patron used."""
    if typed.isupper():
        return word.upper()
    return word.capitalize() if typed[0].isupper() else word.lower()


def _changed(q: str, replacements: dict[str, str]) -> str:
    """The query with each typed text replaced, wherever it stands as whole words."""
    for typed, text in replacements.items():
        q = re.sub(rf"(?<![^\W_]){re.escape(typed)}(?![^\W_])", text.replace("\\", ""), q)
    return q
