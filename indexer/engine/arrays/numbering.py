"""Gives the strings of a segment numbers as they come, and sorts them at the end."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, count

import numpy as np

from indexer.compiled import compiled_if_available
from indexer.engine.arrays.pack import Array
from indexer.text.words import Memo

Batch = Sequence[dict[str, list[str]]]
"""The fields or the columns of each document."""


@compiled_if_available
class Numbering:
    """Numbers come as bytes, four each."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = defaultdict(count().__next__)
        self._analysed = Memo[Callable[[str], list[str]], Memo[str, bytes]](
            lambda analyse: Memo(lambda value: self._encoded([*analyse(value), ""]), 80_000)
        )

    def _encoded(self, values: Iterable[str]) -> bytes:
        return array("I", list(map(self._numbers.__getitem__, values))).tobytes()

    def of_values(self, batch: Batch, name: str) -> tuple[bytes, list[int]]:
        """The values under that name, and how many each document has."""
        held = [document.get(name, ()) for document in batch]
        return self._encoded(chain.from_iterable(held)), list(map(len, held))

    def of_words(
        self, batch: Batch, name: str, analyse: Callable[[str], list[str]], most: int
    ) -> tuple[bytes, list[int]]:
        """The words, with an empty one after each value, and how many each document gave: at `most` so many."""
        encode = self._analysed[analyse].__getitem__
        data = [b"".join(map(encode, one[name]))[: 4 * most] if name in one else b"" for one in batch]
        return b"".join(data), [len(one) // 4 for one in data]

    def ranked(self) -> tuple[list[bytes], Array]:
        """The strings in order, and each number's place among them."""
        ordered = sorted(self._numbers)
        rank = np.zeros(len(ordered), np.int64)
        rank[list(map(self._numbers.__getitem__, ordered))] = np.arange(len(ordered))
        self._numbers.clear()
        self._analysed.clear()
        return list(map(str.encode, ordered)), rank
