"""Vectors in a pack, a byte a dimension, and the search for the nearest.

Among many, a first pass compares one bit a dimension (which side of the mean it is on), and only the best are scored.
"""

from collections.abc import Callable, Iterable

import numpy as np

from indexer.engine.arrays.pack import Array, Pack, PackWriter
from indexer.meaning.model import Vector

EXACT_ROWS = 12_000
"""Up to so many, every vector is scored."""
SHORTLIST = 3000
"""Among more, at least so many pass the comparison of bits and are scored."""
_SCORED = 256
"""Rows scored at a time, so that they stay in the processor's cache."""
_COMPARED = 32_768
"""Rows whose bits are compared at a time, for the same reason."""


def to_bytes(vector: Vector) -> bytes:
    """A vector at one byte a dimension, scaled so that its largest is 127."""
    return bytes(np.rint(vector * (127 / np.abs(vector).max())).astype(np.int8).tobytes())


def _signs(centred: Array) -> Array:
    bits = np.packbits(centred > 0, axis=1)
    return np.pad(bits, ((0, 0), (0, -bits.shape[1] % 8))).view(np.uint64)


def write_matrix(pack: PackWriter, name: str, width: int, blocks: Callable[[], Iterable[Array]]) -> None:
    """Writes vectors into a pack. `blocks` gives the int8 rows, a few thousand at a time, and is called twice."""
    total, scales = np.zeros(width), [np.zeros(0, np.float32)]
    pack.add(f"{name}.rows", b"")
    for block in blocks():
        pack.extend(f"{name}.rows", block.tobytes())
        rows = block.astype(np.float32)
        scales.append(1 / np.sqrt(np.einsum("ij,ij->i", rows, rows)))
        total += np.einsum("i,ij->j", scales[-1], rows)
    centre = (total / max(sum(map(len, scales)), 1)).astype(np.float32)
    signs = [_signs(block * scale[:, None] - centre) for block, scale in zip(blocks(), scales[1:], strict=True)]
    pack.add(f"{name}.scales", np.concatenate(scales))
    pack.add(f"{name}.centre", centre)
    pack.add(f"{name}.signs", np.concatenate([_signs(np.zeros((0, width))), *signs]).T)


class Matrix:
    """The vectors that `write_matrix` wrote."""

    def __init__(self, pack: Pack, name: str) -> None:
        self._centre, self._scales = pack[f"{name}.centre"], pack[f"{name}.scales"]
        self.width, self.size = len(self._centre), len(self._scales)
        self.rows = pack[f"{name}.rows"].view(np.int8).reshape(self.size, self.width)
        self._signs = pack[f"{name}.signs"].reshape(-(-self.width // 64), self.size)

    def units(self, rows: Array) -> Vector:
        """These rows as vectors of unit length."""
        return np.asarray(self.rows[rows] * self._scales[rows, None], np.float32)

    def best(self, vector: Vector, limit: int, exact: bool = False) -> tuple[Array, Array]:
        """The nearest rows and their cosines, best first."""
        vector = np.asarray(vector, np.float32)
        if limit <= 0 or not self.size or not 0 < (length := np.linalg.norm(vector)) < np.inf:
            return np.zeros(0, np.int64), np.zeros(0, np.float32)
        vector, wanted = vector / length, max(SHORTLIST, 4 * limit, self.size // 100)
        everything = exact or self.size <= max(EXACT_ROWS, wanted)
        rows = np.arange(self.size) if everything else self._shortlist(vector, wanted)
        cosines = np.empty(len(rows), np.float32)
        for at in range(0, len(rows), _SCORED):
            cosines[at : at + _SCORED] = self.rows.take(rows[at : at + _SCORED], 0).astype(np.float32) @ vector
        cosines *= self._scales[rows]
        top = np.argpartition(-cosines, limit)[:limit] if limit < len(rows) else np.arange(len(rows))
        top = top[np.lexsort((top, -cosines[top]))]
        return rows[top], cosines[top]

    def _shortlist(self, vector: Vector, wanted: int) -> Array:
        """The rows whose signs best agree with the query's. Its larger half of dimensions counts three times."""
        centred = vector - self._centre * (vector @ self._centre) / max(float(self._centre @ self._centre), 1e-12)
        signs, strong = _signs(np.stack([centred, np.abs(centred) - np.median(np.abs(centred))]))
        distances = np.zeros(self.size, np.uint16)
        for at in range(0, self.size, _COMPARED):
            part = distances[at : at + _COMPARED]
            for words, sign, mask in zip(self._signs[:, at : at + _COMPARED], signs, strong, strict=True):
                differing = words ^ sign
                counts = np.bitwise_count(differing)
                differing &= mask
                counts += np.bitwise_count(differing) * np.uint8(2)
                part += counts
        bound = np.partition(distances, wanted)[wanted]
        closer = (distances < bound).nonzero()[0]
        return np.sort(np.concatenate([closer, (distances == bound).nonzero()[0][: wanted - len(closer)]]))
