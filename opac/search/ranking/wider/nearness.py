"""Tells when the model's nearness can be trusted, which a high cosine alone does not say.

A request that the model does not understand is near everything, and nearest to the shortest titles. It also takes a
word for another that begins alike.
"""

from collections.abc import Sequence

from indexer.text.stems import french_root, singular
from indexer.text.words import words

STANDS_OUT = 0.22
"""How much nearer than the crowd a record or a heading must be."""
_SHORTEST_WORD = 4


def stands_out(cosine: float, nearest: Sequence[float]) -> bool:
    """Whether a cosine is well above the last of a long list of the nearest ones."""
    return cosine - min(nearest) >= STANDS_OUT


def only_begins_alike(request: str, heading: str) -> bool:
    """Whether a heading's word begins with one of the request's, and is of another family: `dent`, `Dentelle`."""
    asked = {singular(word): french_root(word) for word in words(request)}
    return any(
        singular(word) not in asked and word.startswith(start) and french_root(word) != root
        for word in words(heading)
        for start, root in asked.items()
        if len(start) >= _SHORTEST_WORD
    )
