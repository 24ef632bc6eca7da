"""`generation.json`: a generation's format version, its segments, its files' checksums and its manifest."""

import json
import math
import time
import zlib
from pathlib import Path

import msgspec
from msgspec import Struct

from indexer.engine import format1
from indexer.engine.arrays.checked import Checksums, checksums, damaged
from indexer.engine.manifest import FORMAT, Manifest
from indexer.support.durable import flush, share
from indexer.support.formats import version_of

FILE = "generation.json"


class Layout(Struct):
    """What a generation's folder holds: its segments, its files and its manifest."""

    segments: list[tuple[str, int]]
    """Each with its size, oldest first."""
    files: dict[str, Checksums]
    manifest: Manifest


class _Sealed(Struct):
    """A layout as it is stored, with its format and its own checksum."""

    format: int
    checksum: int
    layout: msgspec.Raw


def seal(folder: Path, segments: list[tuple[str, int]], manifest: Manifest, known: dict[str, Checksums]) -> None:
    """Write the layout, and flush every file. The `known` ones keep the checksums that they were written with."""
    files = {}
    for path in sorted(folder.iterdir()):
        files[path.name] = known.get(path.name) or checksums(path)
        if path.stat().st_nlink == 1:
            share(path)
            flush(path)
    manifest = msgspec.structs.replace(manifest, created=math.ceil(time.time()))
    layout = msgspec.json.encode(Layout(segments, files, manifest))
    (folder / FILE).write_bytes(msgspec.json.encode(_Sealed(FORMAT, zlib.crc32(layout), msgspec.Raw(layout))))
    share(folder / FILE)
    flush(folder / FILE)
    share(folder)


def read(folder: Path) -> Layout:
    """The layout of the generation in a folder, whichever format it was written in."""
    try:
        data = (folder / FILE).read_bytes()
        if version_of(data, folder, FORMAT) == 1:
            return msgspec.convert(format1.layout(json.loads(data)), Layout)
        sealed = msgspec.json.decode(data, type=_Sealed)
        if zlib.crc32(sealed.layout) == sealed.checksum:
            return msgspec.json.decode(sealed.layout, type=Layout)
    except (FileNotFoundError, NotADirectoryError, ValueError, LookupError, TypeError, msgspec.DecodeError) as error:
        raise damaged(folder / FILE) from error
    raise damaged(folder / FILE)
