"""All that is particular to generations and backups of format 1.

They are read as format 2 is, but for their manifest, and for two things in the default engine: a segment's cards and
sources alternate in one file, and a file has one checksum for the whole of it.
"""

import json
from collections.abc import Iterator
from hashlib import blake2b
from typing import Any

import msgspec

from indexer.engine.manifest import Manifest, Schema
from indexer.support.resources import CONFIG

SCHEMA = Schema(
    (
        "title", "variant_title", "hidden_title", "uniform_title", "form_title", "part", "toc", "subject",
        "reference", "author", "contributor", "series", "publisher", "summary", "note", "identifier", "accented",
    ),
    (
        "id", "type", "language", "year", "toc", "library", "availability", "accessibility", "original_language",
        "nationality", "dewey", "author", "subject", "genre", "series", "audience", "award", "heading", "title",
        "concept", "subject_word", "exact_title", "title_entry", "number", "work", "volume", "shelf", "added",
        "epoch", "sort_title", "sort_author",
    ),
    analysis=1,
)  # fmt: skip
STORED = {"card": (".rec", 0, 2), "source": (".rec", 1, 2)}
"""As `arrays.stored.STORED`."""
_STAFF = {
    "unimarc": ["830", "9..", ".9.", "345", "886", "856$klx"],
    "marc21": ["9..", ".9.", "049", "541", "542", "561", "583", "852", "87.", "886", "856$klx"],
    "intermarc": ["9.."],
}


def manifest(stored: dict[str, Any]) -> Manifest:
    """A manifest of format 1, in today's shape."""
    return msgspec.convert(
        stored | {"format": 1, "schema": SCHEMA, "own_mapping": own_mapping(stored["profiles"])}, Manifest
    )


def layout(stored: dict[str, Any]) -> dict[str, Any]:
    """`generation.json`, in the shape of `arrays.layout.Layout`."""
    files = {
        name: {"size": size, "block": max(size, 1), "sums": crc.to_bytes(4, "little")}
        for name, (size, crc) in stored["files"].items()
    }
    return {"segments": stored["segments"], "files": files, "manifest": manifest(stored["manifest"])}


def own_mapping(profiles: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Format 1 stored whole profiles. The library's part is whatever that release did not ship."""
    shipped, own = set((CONFIG / "format1-profiles.txt").read_text().split("\n\n")[1].split()), dict[str, Any]()
    for path, value in leaves(profiles):
        if digest(path, value) not in shipped:
            table = own
            for key in path[:-1]:
                table = table.setdefault(key, {})
            table[path[-1]] = value
    return own


def unlisted_staff(own: dict[str, dict[str, Any]]) -> dict[str, list[str]]:
    """By profile, the shipped entries that the library's `staff` list left out, when it replaced the shipped one."""
    left_out = {
        name: [entry for entry in shipped if entry not in own[name]["staff"]]
        for name, shipped in _STAFF.items()
        if "staff" in own.get(name, {})
    }
    return {name: entries for name, entries in left_out.items() if entries}


def leaves(table: dict[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Every value of nested tables that is not itself a table, with the keys that lead to it."""
    for key, value in table.items():
        yield from leaves(value, (*path, key)) if isinstance(value, dict) else [((*path, key), value)]


def digest(path: tuple[str, ...], value: Any) -> str:
    """The fingerprint of one profile entry, as listed in `config/format1-profiles.txt`."""
    return blake2b(json.dumps([path, value], sort_keys=True).encode(), digest_size=5).hexdigest()
