"""`generation.json`: a generation's format version, fields by number, segments, file checksums and manifest."""

import json
import math
import time
from pathlib import Path
from typing import Any

from indexer.durable import checksum, flush, share
from indexer.formats import refuse_later
from indexer.schema import FIELDS

FORMAT = 1
FILE = "generation.json"


def seal(folder: Path, segments: list[tuple[str, int]], manifest: dict[str, Any], known: dict[str, Any]) -> None:
    """Write the layout and flush every file but the `known` ones, which already were."""
    new = [path for path in sorted(folder.iterdir()) if path.name not in known]
    files = known | {path.name: checksum(path) for path in new}
    for path in new:
        share(path)
        flush(path)
    manifest = manifest | {"created": math.ceil(time.time())}
    layout = {"format": FORMAT, "fields": FIELDS, "segments": segments, "files": files, "manifest": manifest}
    (folder / FILE).write_text(json.dumps(layout), "utf-8")
    share(folder / FILE)
    flush(folder / FILE)


def read(folder: Path) -> dict[str, Any]:
    layout: dict[str, Any] = json.loads((folder / FILE).read_bytes())
    refuse_later(folder, layout["format"], FORMAT)
    return layout
