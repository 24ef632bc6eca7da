"""Whoosh's W3 posting blocks, written from arrays and read into arrays.

A block is a length, a pickle of statistics, and a pickle of (id deltas, weights, values), where each value
is a count and a pickle of position deltas. We spell these pickles with fixed-width opcodes. Whoosh
unpickles them as it does its own, while we address them as arrays and never unpickle anything.
A term has one block a segment.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from zlib_ng import zlib_ng

from indexer.engine.arrays.pack import Array, offsets_of, run_starts

_COMPRESSED_FROM, _WELL_COMPRESSED_FROM = 4, 40
_WINDOW_BITS = 12
"""A small state is much cheaper to set up."""
_SHORT = np.dtype([("opcode", "u1"), ("value", "<u2")])
_INT = np.dtype([("opcode", "u1"), ("value", "<i4")])
_VALUE_HEAD = np.dtype([("opcode", "u1"), ("size", "<u4"), ("count", ">u4"), ("mark", "u1")])
_VALUE_FRAME = _VALUE_HEAD.itemsize + 2
_HEAD = np.dtype(
    [
        ("magic", "S4"),
        ("length", ">i4"),
        ("mark", "S1"),
        ("count", _SHORT),
        ("last", _SHORT),
        ("most", _SHORT),
        ("opcode", "S1"),
        ("compressed", "u1"),
        ("tail", "S6"),
    ]
)
HEAD_SIZE = _HEAD.itemsize
"""From the start of a term's postings to its data."""


class Encoded(NamedTuple):
    """The blocks of several terms, and an item for each term in every array."""

    data: bytes
    terms: Array
    sizes: Array
    counts: Array
    totals: Array
    """Of the frequencies, as is `highest`."""
    highest: Array
    first_docs: Array
    last_docs: Array


def _opcodes(kind: np.dtype[np.void], opcode: bytes, values: Array) -> Array:
    items = np.empty(len(values), kind)
    items["opcode"], items["value"] = ord(opcode), values
    return items


def _deltas(values: Array, restarts: Array) -> Array:
    deltas = np.diff(values, prepend=0)
    deltas[restarts] = values[restarts]
    return deltas


def _position_bytes(frequencies: Array) -> tuple[Array, Array]:
    """Where each value starts, and a mask of the bytes that spell positions."""
    starts = offsets_of(frequencies * _INT.itemsize + _VALUE_FRAME)
    runs = np.empty((len(frequencies), 3), np.int64)
    runs[:, 0], runs[:, 1], runs[:, 2] = _VALUE_HEAD.itemsize, frequencies * _INT.itemsize, 2
    return starts, np.tile(np.array([False, True, False]), len(frequencies)).repeat(runs.ravel())


def _values(frequencies: Array, deltas: Array) -> tuple[bytes, Array]:
    starts, is_position = _position_bytes(frequencies)
    frames = np.empty(len(frequencies), [("head", _VALUE_HEAD), ("tail", "S2")])
    head = frames["head"]
    head["opcode"], head["count"], head["mark"] = ord("B"), frequencies, ord("(")
    head["size"] = np.diff(starts) - 5
    frames["tail"] = b"t."
    spelt = np.empty(starts[-1], np.uint8)
    spelt[is_position] = _opcodes(_INT, b"J", deltas).view(np.uint8)
    spelt[~is_position] = frames.view(np.uint8)
    return spelt.tobytes(), starts


def encode(terms: Array, docs: Array, positions: Array) -> Encoded:
    """The posting blocks for occurrences that are sorted by term, document and position."""
    postings = run_starts(terms.astype(np.int64) << 16 | docs)
    frequencies = np.diff(postings, append=len(terms))
    values, value_starts = _values(frequencies, _deltas(positions, postings))
    docs, firsts = docs[postings], run_starts(terms[postings])
    ends = np.append(firsts[1:], len(postings))
    ids = _opcodes(_SHORT, b"M", _deltas(docs, firsts)).tobytes()
    weights = _opcodes(_SHORT, b"M", frequencies).tobytes()
    bounds = (firsts * 3, ends * 3, value_starts[firsts], value_starts[ends])
    data = [
        b"((%bt(%bt(%btt." % (ids[start:end], weights[start:end], values[value_start:value_end])
        for start, end, value_start, value_end in zip(*(bound.tolist() for bound in bounds), strict=True)
    ]
    counts, highest = ends - firsts, np.maximum.reduceat(frequencies, firsts)
    for place in (counts >= _COMPRESSED_FROM).nonzero()[0].tolist():
        level = 4 if counts[place] >= _WELL_COMPRESSED_FROM else 1
        packer = zlib_ng.compressobj(level, zlib_ng.DEFLATED, _WINDOW_BITS, 5)
        data[place] = packer.compress(data[place]) + packer.flush()
    sizes = np.fromiter(map(len, data), np.int64, len(data)) + HEAD_SIZE
    heads = np.empty(len(data), _HEAD)
    # The length is negative for a term's last block. Field lengths, in the tail, are given as the loosest bounds:
    # Whoosh uses them only to skip blocks.
    heads["magic"], heads["length"], heads["mark"], heads["tail"] = b"W3Bl", 8 - sizes, b"(", b"K\x01K\xfft."
    heads["opcode"], heads["compressed"] = b"K", counts >= _COMPRESSED_FROM
    for name, numbers in (("count", counts), ("last", docs[ends - 1]), ("most", highest)):
        heads[name] = _opcodes(_SHORT, b"M", numbers)
    whole = b"".join(chain.from_iterable(zip(heads.view(f"V{HEAD_SIZE}").tolist(), data, strict=True)))
    totals = np.add.reduceat(frequencies, firsts)
    return Encoded(whole, terms[postings[firsts]], sizes, counts, totals, highest, docs[firsts], docs[ends - 1])


def _restarted_sums(deltas: Array, counts: Array, bases: Array | int = 0) -> Array:
    sums = deltas.cumsum(dtype=np.int64)
    firsts = counts.cumsum() - counts
    sums += (bases - sums[firsts] + deltas[firsts]).repeat(counts)
    return sums


def inflated(data: bytes, count: int, positions: bool) -> bytes:
    """A block's pickle, at least up to its values."""
    if data.startswith(b"(("):
        return data
    if positions or count < 12:
        return zlib_ng.decompress(data, _WINDOW_BITS, 32 * count)
    return zlib_ng.decompressobj(_WINDOW_BITS).decompress(data, 6 * count + 4)


def decode(blocks: Sequence[bytes], counts: Array, bases: Array) -> tuple[Array, Array]:
    """The documents and frequencies in several inflated blocks, end to end."""
    sized = list(zip(blocks, (counts * _SHORT.itemsize).tolist(), strict=True))
    ids = b"".join([data[2 : size + 2] for data, size in sized])
    weights = b"".join([data[size + 4 : 2 * size + 4] for data, size in sized])
    docs = _restarted_sums(np.frombuffer(ids, _SHORT)["value"], counts, bases)
    return docs, np.frombuffer(weights, _SHORT)["value"].astype(np.int64)


def decode_positions(blocks: Sequence[tuple[bytes, int]], frequencies: Array) -> Array:
    """The positions in inflated blocks, each given with its count."""
    spelt = b"".join([data[6 * count + 6 : -3] for data, count in blocks])
    # Every byte offset of the values, seen as the start of a 32-bit number.
    numbers = np.ndarray((len(spelt) - 3,), "<i4", spelt, 0, (1,))
    at = (np.arange(len(frequencies)) * _VALUE_FRAME + _VALUE_HEAD.itemsize + 1).repeat(frequencies)
    at += np.arange(0, len(at) * _INT.itemsize, _INT.itemsize)
    return _restarted_sums(numbers[at], frequencies)
