"""Sets of scored documents, as parallel arrays sorted by document."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from indexer.compiled import compiled_if_available
from indexer.engine.arrays.pack import Array, run_starts


class Scored(NamedTuple):
    """Documents in increasing order, each with its score."""

    docs: Array
    scores: Array


NOTHING = Scored(np.empty(0, np.int64), np.empty(0, np.float64))
_FAR_FEWER = 500


@compiled_if_available
def common(one: Array, other: Array) -> tuple[Array, Array]:
    """Where the items common to two sorted arrays are in each."""
    if len(one) > len(other):
        there, here = common(other, one)
        return here, there
    if not len(one):
        return NOTHING.docs, NOTHING.docs
    if len(one) * 24 > other[-1]:
        places = np.zeros(max(one[-1], other[-1]) + 1, np.int32)
        places[other] = np.arange(1, len(other) + 1, dtype=np.int32)
        found = places.take(one)
        here = found.astype(bool).nonzero()[0]
        return here, found.take(here).astype(np.int64) - 1
    found = other.searchsorted(one)
    here = (other.take(found, mode="clip") == one).nonzero()[0]
    return here, found.take(here)


@compiled_if_available
def intersection(docs: Array, scores: Array, other_docs: Array, other_scores: Array) -> tuple[Array, Array]:
    """The documents of both sets, with the sums of their scores."""
    here, there = common(docs, other_docs)
    return docs.take(here), scores.take(here) + other_scores.take(there)


@compiled_if_available
def raised(docs: Array, scores: Array, other_docs: Array, other_scores: Array) -> Array:
    """The scores of the first set, plus those that its documents have in the other."""
    here, there = common(docs, other_docs)
    totals = scores.copy()
    totals[here] += other_scores.take(there)
    return totals


@compiled_if_available
def owners(places: Array, starts: Array) -> Array:
    """The documents that own some sorted places, each once. `starts` says where each document's places begin."""
    if len(places) * 16 < len(starts):
        docs = starts.searchsorted(places.astype(starts.dtype), "right") - 1
    else:
        docs = np.arange(len(starts) - 1).repeat(np.diff(starts)).take(places)
    distinct: Array = docs[run_starts(docs)]
    return distinct


def restrict(scored: Scored, within: Array | None) -> Scored:
    """The scored documents that are among `within`, or all of them if that is None."""
    if within is None:
        return scored
    here = common(scored.docs, within)[0]
    return Scored(scored.docs.take(here), scored.scores.take(here))


@compiled_if_available
def near(found: Array, others: Array, low: int, high: int) -> Array:
    """Those of `found` that one of `others` follows by `low` to `high`. Both are sorted."""
    if not len(others):
        return others
    found = found[found.searchsorted(others[0] - high) : found.searchsorted(others[-1] - low, "right")]
    kept: Array = found[others.take(others.searchsorted(found + low)) <= found + high]
    return kept


@compiled_if_available
def combined(docs: Array, scores: Array, size: int, best: bool = False) -> tuple[Array, Array]:
    """Add up the scores of each document, or keep the `best`, from arrays in any order."""
    if not len(docs):
        return NOTHING
    if not best and len(docs) * 12 > size:
        present = np.zeros(size, bool)
        present[docs] = True
        distinct = present.nonzero()[0]
        return distinct, np.bincount(docs, scores).take(distinct)
    order = docs.argsort(kind="stable")
    docs = docs.take(order)
    firsts = run_starts(docs)
    return docs.take(firsts), (np.maximum if best else np.add).reduceat(scores.take(order), firsts)


def union(sets: Sequence[Scored], size: int, best: bool = False) -> Scored:
    """The documents of any of the sets. Their scores add up, or only the `best` counts."""
    sets = [scored for scored in sets if len(scored.docs)]
    if len(sets) < 2:
        return sets[0] if sets else NOTHING
    if len(sets) == 2 and len(sets[1].docs) * _FAR_FEWER < len(sets[0].docs):
        here, there = common(sets[0].docs, sets[1].docs)
        if len(there) == len(sets[1].docs):  # The usual case: the few that a title names have its words too.
            scores = sets[0].scores.copy()
            scores[here] = (np.maximum if best else np.add)(scores[here], sets[1].scores)
            return Scored(sets[0].docs, scores)
    docs, scores = np.concatenate([s.docs for s in sets]), np.concatenate([s.scores for s in sets])
    return Scored(*combined(docs, scores, size, best))
