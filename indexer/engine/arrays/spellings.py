"""The spellings of a column's contested keys, those with several labels, so that a label leaves with its last record.

Only updates read them. Under `column.NAME.spellings`, a pack has the sorted spellings, and a pair of `.docs` and
`.ordinals` for each that a document holds.
"""

from collections.abc import Iterable

import numpy as np

from indexer.engine.arrays.compressed import open_strings
from indexer.engine.arrays.pack import Array, Pack
from indexer.engine.arrays.strings import key_of
from indexer.text.keys import LABEL, preferred_label


class Spellings:
    """The spellings of one column, which are none if no key is contested."""

    def __init__(self, pack: Pack, column: str) -> None:
        name = f"{column}.spellings"
        self.values = open_strings(pack, name)
        self.docs = pack[f"{name}.docs"] if self.values.size else np.empty(0, np.int32)
        self.ordinals = pack[f"{name}.ordinals"] if self.values.size else np.empty(0, np.int32)

    def relabelled(self, live: Array) -> dict[bytes, bytes]:
        """For each key that has lost a spelling with its last `live` document, the best of those that are left."""
        is_held = np.bincount(self.ordinals[live[self.docs]], minlength=self.values.size) > 0
        found = {}
        for key in {key_of(self.values[ordinal]) for ordinal in (~is_held).nonzero()[0].tolist()}:
            if left := [self.values[ordinal] for ordinal in self._of(key) if is_held[ordinal]]:
                found[key] = preferred_label(left)
        return found

    def _of(self, key: bytes) -> Iterable[int]:
        """The ordinals of a key's spellings, the bare key among them."""
        return range(self.values.position(key), self.values.starting(key + LABEL.encode()).stop)
