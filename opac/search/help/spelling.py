"""Spelling: the query with its words changed to the catalogue's own, offered only if it then finds something."""

import re
from collections.abc import Iterator
from itertools import pairwise

from rapidfuzz.distance import OSA

from indexer.engine.query import All, Either, Keys, Query, Retrieval, Weights, Word
from indexer.mapping.card import decode_card
from indexer.text.tables import SMALL_WORDS
from indexer.text.words import words
from opac.search.ranking.clauses import Clause
from opac.search.ranking.plan import Plan
from opac.search.ranking.steps import make_plan
from opac.search.ranking.tuning import Tuning
from opac.search.request.lookups import Lookups
from opac.search.request.state import SearchState
from opac.search.results.narrowing import narrowed

MAX_WORDS = 25
MAX_UNKNOWN = 3
MAX_SUGGESTIONS = 3
_CANDIDATES = 12
_TRIED = 6

Change = tuple[str, str]
"""Text as typed, and the terms to put in its place."""


class Speller:
    """Proposes other spellings of one search."""

    def __init__(self, lookups: Lookups, tuning: Tuning, state: SearchState, plan: Plan) -> None:
        self._lookups = lookups
        self._index = lookups.index
        self._tuning = tuning
        self._state = state
        self._plan = plan
        self._words = [c for c in plan.required if c.token and c.token.kind == "word" and c.token.terms[0].isalpha()]

    def suggestions(self) -> list[str]:
        """The best corrected queries, for a query that no record matches in full."""
        if not self._words or len(self._plan.required) > MAX_WORDS:
            return []
        unknown = [clause for clause in self._words if not self._index.count(clause.query)]
        if len(unknown) > MAX_UNKNOWN or (self._plan.open_ended and not unknown):
            return []
        tries = [[change] for change in self._joins(unknown)]
        if len(unknown) > 1:
            best = [self._ranked([clause], unknown)[:1] for clause in unknown]
            tries += [[change for (change,) in best]] if all(best) else []
        else:
            # With no unknown word, a slip may have made another real one.
            tries += ([change] for change in self._ranked(unknown or self._words[:4], unknown))
        offered = list(filter(None, map(self._verified, tries[:_TRIED])))
        offered.sort(key=lambda offer: not offer[0])
        return list(dict.fromkeys(text for _titled, text in offered))[:MAX_SUGGESTIONS]

    def _ranked(self, suspects: list[Clause], unknown: list[Clause]) -> list[Change]:
        """Changes that fit with the query's other words: the smallest first, then the most fruitful."""
        ranked = []
        for clause in suspects:
            others = tuple(c.query for c in self._plan.required if c is not clause and c not in unknown)
            fields = self._tuning.fields(clause.field)
            fields += (("rejected_form", 1.0),) if "reference" in dict(fields) else ()
            for terms, distance in self._candidates(clause, bool(unknown)):
                query: Query = All((*others, *(self._holding(term, fields) for term in terms.split())))
                if count := self._index.count(query):
                    ranked.append((distance, -count, (clause.typed, terms)))
        return [change for distance, _, change in sorted(ranked) if distance <= min(ranked)[0] + 0.5]

    def _holding(self, term: str, fields: Weights) -> Query:
        """The records that have a word, in their own text or in a form that leads to one of their headings."""
        references = self._lookups.references
        headings = references.local_words.get(term, []) if "rejected_form" in dict(fields) else []
        keys = tuple(bucket.key for heading in headings for bucket in references.concept_buckets(heading))
        return Either((Word(term, fields), Keys("concept", keys))) if keys else Word(term, fields)

    def _similar_terms(self, term: str, edits: int) -> list[tuple[str, int, int]]:
        """The words within so many edits, each with its distance and frequency: the index's, and local references'."""
        similar = self._index.similar_terms(term, edits)
        indexed = {other for other, _distance, _count in similar}
        for other in self._lookups.references.local_words.keys() - indexed - {term}:
            if (distance := OSA.distance(term, other, score_cutoff=edits)) <= edits:
                similar.append((other, distance, 1))
        return similar

    def _candidates(self, clause: Clause, unknown: bool) -> Iterator[tuple[str, float]]:
        """What a word might have been meant as, each with its distance."""
        assert clause.token
        term = clause.token.terms[0]
        if len(term) > (2 if unknown else 3):
            similar = self._similar_terms(term, 2 if unknown and len(term) > 5 else 1)
            similar.sort(key=lambda found: (found[1], -found[2]))
            yield from (
                (word, distance) for word, distance, _ in similar[:_CANDIDATES] if word.isalpha() and len(word) > 2
            )
        if unknown and len(term) <= 24:
            # A space left out, or another key hit in its place.
            cuts = ((at, at + skipped) for at in range(1, len(term) - 1) for skipped in (0, 1))
            halves = ((term[:end], term[start:]) for end, start in cuts)
            yield from (
                (" ".join(two), 1.5) for two in halves if len(two[1]) > 1 and (len(two[0]) > 1 or two[0] in SMALL_WORDS)
            )

    def _joins(self, unknown: list[Clause]) -> Iterator[Change]:
        """The changes that remove a space too many."""
        plain = [clause for clause in self._plan.clauses if clause.token]
        for one, other in pairwise(plain):
            if (one in unknown or other in unknown) and (typed := f"{one.typed} {other.typed}") in self._state.q:
                yield typed, "".join(words(typed))

    def _verified(self, changes: list[Change]) -> tuple[bool, str] | None:
        """The corrected query, spelt as its first hit spells it, and whether it is a whole title."""
        state = self._state.change(q=_changed(self._state.q, changes))
        plan = make_plan(self._lookups, self._tuning, state)
        hits = self._index.search(Retrieval(narrowed(plan.complete, state), limit=1)).hits
        if not hits or plan.abandoned or state.q == self._state.q:
            return None
        text = " ".join(text for texts in decode_card(hits[0].data).fields.values() for text in texts)
        spelt = {"".join(words(word)): word for word in reversed(re.findall(r"[^\W_]+", text))}
        respelt = [(typed, " ".join(_cased(spelt.get(t, t), typed) for t in terms.split())) for typed, terms in changes]
        return plan.frame.named is not None, _changed(self._state.q, respelt)


def _cased(word: str, typed: str) -> str:
    return word.upper() if typed.isupper() else word.capitalize() if typed[0].isupper() else word.lower()


def _changed(q: str, changes: list[Change]) -> str:
    for typed, text in changes:
        q = re.sub(rf"(?<![^\W_]){re.escape(typed)}(?![^\W_])", text.replace("\\", ""), q)
    return q
