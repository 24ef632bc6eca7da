"""Vectors by text and model, kept across generations. Each batch is committed, so a killed run loses only its last."""

import sqlite3
from collections.abc import Iterable, Sequence
from hashlib import blake2b
from pathlib import Path

import numpy as np
from zlib_ng.zlib_ng import crc32

from indexer.engine.arrays.pack import Array

_BATCH = 500


def text_key(model: str, text: str) -> int:
    """The key under which a model's vector of a text is cached."""
    return int.from_bytes(blake2b(f"{model}{text}".encode(errors="replace"), digest_size=8).digest(), signed=True)


class Cache:
    """The vectors already made, in an SQLite file."""

    def __init__(self, path: Path) -> None:
        self._db = sqlite3.connect(path)
        try:
            self._db.execute("PRAGMA synchronous = NORMAL")
            self._db.execute("CREATE TABLE IF NOT EXISTS vectors (key INTEGER PRIMARY KEY, vector BLOB, crc INTEGER)")
        except sqlite3.Error:
            self.close()  # The caller removes a damaged file, which Windows refuses while it is open.
            raise

    def get(self, keys: Sequence[int]) -> dict[int, bytes]:
        """The vectors that are cached under these keys. One that is damaged counts as missing."""
        found: dict[int, bytes] = {}
        for at in range(0, len(keys), _BATCH):
            batch = keys[at : at + _BATCH]
            rows = self._db.execute(f"SELECT * FROM vectors WHERE key IN ({','.join('?' * len(batch))})", batch)
            found |= {key: data for key, data, crc in rows if isinstance(data, bytes) and crc == _crc(key, data)}
        return found

    def put(self, vectors: dict[int, bytes]) -> None:
        """Stores vectors by key, in one transaction."""
        with self._db:
            rows = ((key, data, _crc(key, data)) for key, data in vectors.items())
            self._db.executemany("INSERT OR REPLACE INTO vectors VALUES (?, ?, ?)", rows)

    def keep_only(self, used: Iterable[Array]) -> None:
        """Drops every vector whose key is in none of these arrays."""
        keys = np.fromiter((key for (key,) in self._db.execute("SELECT key FROM vectors")), np.int64)
        for some in used:
            keys = keys[~np.isin(keys, some)]
        with self._db:
            self._db.executemany("DELETE FROM vectors WHERE key = ?", ((key,) for key in keys.tolist()))

    def close(self) -> None:
        """Closes the file."""
        self._db.close()


def _crc(key: int, data: bytes) -> int:
    return crc32(data, key & 0xFFFFFFFF)
