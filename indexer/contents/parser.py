"""Positioned lines become a tree of entries."""

import re
from collections.abc import Sequence
from itertools import groupby

from indexer.contents.model import Line, TableEntry
from indexer.contents.tree import nested


def parse(lines: Sequence[Line]) -> list[TableEntry]:
    """The entries that the lines show, one a row, with levels by indentation."""
    entries = []
    for _, row in groupby(lines, key=lambda line: (line.sheet, line.top)):
        runs = list(row)
        text = " ".join(run.text for run in runs)
        page = re.search(r"[ .](\d{1,4})$", text)
        title = text[: page.start()].rstrip(" .") if page else text
        entries.append((runs[0].left, TableEntry(title, page[1] if page else None)))
    return nested(entries)
