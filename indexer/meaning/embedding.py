"""Gives texts their vectors: from the cache, or else from the model, which is loaded only then."""

import tempfile
from array import array
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path

import numpy as np

from indexer.meaning.cache import Cache, text_key
from indexer.meaning.matrix import to_bytes
from indexer.meaning.model import Converted, Model
from indexer.meaning.stored import Rows, hashed

BATCH = 128
TextsToEmbed = tuple[str, Iterable[tuple[int, str]]]
"""A record's id or a heading, and its numbered passages."""


class Embedding:
    """Makes the vectors of one run. `embedded` counts the texts that went through the model."""

    def __init__(self, models: Path, about: Converted, cache: Cache, threads: int) -> None:
        self._models = models
        self._about = about
        self._key = about.key
        self._cache = cache
        self._threads = threads
        self._model: Model | None = None
        self.embedded = 0

    def rows(self, named_texts: Iterable[TextsToEmbed], advance: Callable[[int], None]) -> Rows:
        """The vectors of these passages. They wait in a temporary file, since a million do not fit a small memory."""
        names: list[str] = []
        entries = array("i")
        keys = array("q")
        remaining = iter(named_texts)
        with tempfile.TemporaryFile(dir=self._models) as spool:
            while batch := list(islice(remaining, BATCH)):
                batch_start = len(keys)
                texts: dict[int, str] = {}
                for name, passages in batch:
                    names.append(name)
                    for entry, text in passages:
                        key = text_key(self._key, text)
                        entries.append(entry)
                        keys.append(key)
                        texts[key] = text
                vectors = self._vectors(texts)
                spool.writelines(vectors[key] for key in keys[batch_start:])
                advance(len(batch))
            spool.flush()
            shape = len(keys), self._about.shape.width
            matrix = np.memmap(spool, np.int8, "r", shape=shape) if keys else np.zeros(shape, np.int8)
        encoded = [name.encode() for name in names]
        return Rows(encoded, hashed(names), np.array(entries), np.array(keys), matrix, np.arange(len(keys)))

    def _vectors(self, texts: dict[int, str]) -> dict[int, bytes]:
        vectors = self._cache.get(list(texts))
        missing = [key for key in texts if key not in vectors]
        for at in range(0, len(missing), BATCH):
            self._model = self._model or Model(self._models / self._key, self._about)
            keys = missing[at : at + BATCH]
            with ThreadPoolExecutor(self._threads) as pool:
                embedded = pool.map(self._model.embed, [texts[key] for key in keys])
                made = dict(zip(keys, map(to_bytes, embedded), strict=True))
            self._cache.put(made)
            vectors |= made
            self.embedded += len(made)
        return vectors
