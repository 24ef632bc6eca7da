"""What searching wants of posting blocks: how many postings count, their weighted frequencies, their positions.

A posting counts if its document is `live`, and its block's language is not the one that is `barred` there.
"""

import numpy as np

from indexer.compiled import compiled_if_available
from indexer.engine.arrays import blocks
from indexer.engine.arrays.pack import Array
from indexer.engine.arrays.scored import combined

Posted = tuple[bytes, int, int, int, int, float]
"""An inflated block, its count, its segment's first document, its field, and its form's language and factor."""
FIELD_SHIFT, DOC_SHIFT = 56, 24
"""An occurrence is one number: field, document, position."""
DOC_MASK = (1 << FIELD_SHIFT - DOC_SHIFT) - 1


def _decoded(posted: list[Posted], live: Array, barred: Array) -> tuple[Array, ...]:
    """For each posting: whether it counts, its document, its field, its frequency and its factor."""
    data, *numbers = zip(*posted, strict=True)
    counts, bases, fields, languages, factors = map(np.array, numbers)
    docs, frequencies = blocks.decode(data, counts, bases)
    counted = live.take(docs)
    if languages.any():
        counted &= barred.take(docs) != languages.astype(np.int8).repeat(counts)
    return counted, docs, fields.repeat(counts), frequencies, factors.repeat(counts)


@compiled_if_available
def count_postings(posted: list[Posted], live: Array, barred: Array) -> int:
    """How many of the postings count: those of live documents, in a language that their form allows."""
    return int(np.count_nonzero(_decoded(posted, live, barred)[0]))


def _field_lengths(layers: list[Array], fields: Array, docs: Array) -> Array:
    """The length of each of these fields in its document, from each layer's table."""
    settled, *later = layers
    found: Array = settled.take(fields * (size := settled.shape[1]) + docs, mode="clip")
    if later and len(late := (docs >= size).nonzero()[0]):
        found[late] = _field_lengths(later, fields.take(late), docs.take(late) - size)
    return found


@compiled_if_available
def weighted_frequencies(
    posted: list[Posted], live: Array, barred: Array, weights: Array, lengths: list[Array], slopes: Array, floor: float
) -> tuple[Array, Array]:
    """The documents, and the sums of their frequencies, each weighted and normalised by its field's length."""
    counted, *postings = _decoded(posted, live, barred)
    docs, fields, frequencies, factors = postings if counted.all() else (array[counted] for array in postings)
    norms = slopes.take(fields) * _field_lengths(lengths, fields, docs) + floor
    return combined(docs, frequencies * factors * weights.take(fields) / norms, len(live))


@compiled_if_available
def occurrences(posted: list[Posted], live: Array, barred: Array) -> Array:
    """The occurrences in the postings that count, in the order of the blocks."""
    counted, docs, fields, frequencies, _factors = _decoded(posted, live, barred)
    positions = blocks.decode_positions([block[:2] for block in posted], frequencies)
    found: Array = (fields << FIELD_SHIFT | docs << DOC_SHIFT).repeat(frequencies) | positions
    return found if counted.all() else found[counted.repeat(frequencies)]


@compiled_if_available
def weighted_occurrences(
    found: Array, size: int, weights: Array, lengths: list[Array], slopes: Array, floor: float
) -> tuple[Array, Array]:
    """Like `weighted_frequencies`, for some occurrences in an index of `size` documents."""
    fields, docs = found >> FIELD_SHIFT, found >> DOC_SHIFT & DOC_MASK
    norms = slopes.take(fields) * _field_lengths(lengths, fields, docs) + floor
    return combined(docs, weights.take(fields) / norms, size)
