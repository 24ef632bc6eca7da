"""Drops the rows that are not entries: the table's heading, running heads and feet, folios, and the lists after it."""

import re
from collections import defaultdict
from itertools import groupby, pairwise
from statistics import median

from indexer.contents.parser import wording
from indexer.contents.parser.numbering import numbering_of
from indexer.contents.parser.rows import GAP, Row, has_words, lone_number, page_last, without_leader

_EDGE_ROWS = 2
"""How many rows at the top or the bottom of a sheet may be a running head or foot."""
_FAR = 2.2
"""A row stands apart when it is this many usual steps away from the next."""
_NUMBERS = re.compile(rf"\d+|\b{wording.ROMAN}\b")


def without_furniture(rows: list[Row]) -> list[Row]:
    """The rows of the table itself."""
    rows = [row for row in rows if any(map(str.isalnum, row.text)) and not wording.is_furniture(row.text)]
    start = _start(rows)
    above = {_without_numbers(row) for row in rows[:start] if has_words(row.text)}
    rows = _until_another_list(rows[start:])
    edges = _edges(rows)
    heads = {rank for rank, row in enumerate(rows) if _is_a_head(row, above, rank in edges)}
    with_folios = _with_roman_folios(rows)
    heads |= {rank for rank, row in enumerate(rows) if not _has_leader(row) and _without_numbers(row) in with_folios}
    dropped = heads | _repeated_at_edges(rows, edges | _around(heads, len(rows))) | _in_margins(rows)
    return [row for rank, row in enumerate(rows) if rank not in dropped]


def _start(rows: list[Row]) -> int:
    """The rank of the first row after the table's heading, or 0 if entries come before any heading."""
    entries = 0
    for rank, row in enumerate(rows):
        if wording.is_heading(row.text) and not _has_leader(row):
            is_an_entry = entries and page_last(row.text)
            sequel = [below for below in rows[rank + 1 : rank + 2] if _ends_the_heading(below)]
            return 0 if is_an_entry else rank + 1 + len(sequel)
        entries += _EDGE_ROWS if _has_leader(row) else bool(page_last(row.text))
        if entries > _EDGE_ROWS:
            break
    return 0


def _ends_the_heading(row: Row) -> bool:
    return wording.may_end_a_heading(row.text) and not page_last(row.text)


def _with_roman_folios(rows: list[Row]) -> set[str]:
    """The words of the running heads that show by a Roman folio in the midst of Arabic pages."""
    found = set()
    arabic_pages = 0
    for row in rows:
        paged = page_last(row.text)
        if paged and paged.page.isdigit():
            arabic_pages += 1
        elif arabic_pages > _EDGE_ROWS and not _has_leader(row) and not wording.is_outer_title(row.text):
            ends = (row.text.split()[0], row.text.split()[-1])
            if any(re.fullmatch(wording.ROMAN, end) for end in ends) and not numbering_of(row.text):
                found.add(_without_numbers(row))
    return found - {""}


def _until_another_list(rows: list[Row]) -> list[Row]:
    for rank, row in enumerate(rows):
        if rank and wording.heads_another_list(row.text) and not _has_leader(row):
            opens_a_sheet = row.sheet != rows[rank - 1].sheet
            is_followed_by_pages = any(page_last(later.text) for later in rows[rank + 1 : rank + 4])
            if is_followed_by_pages and (opens_a_sheet or not page_last(row.text)):
                return rows[:rank]
    return rows


def _is_a_head(row: Row, above: set[str], is_at_an_edge: bool) -> bool:
    """Whether a row repeats the table's heading, or what was printed above it."""
    if _has_leader(row):
        return False
    paged = page_last(row.text)
    if any(wording.is_heading(part) for part in {row.text, *re.split(r"[\t|•]", row.text)}):
        return is_at_an_edge or not ((paged and paged.page.isdigit()) or numbering_of(row.text))
    return _without_numbers(row) in above and (is_at_an_edge or not paged)


def _sheets(rows: list[Row]) -> list[list[int]]:
    """The ranks of each sheet's rows, from its top."""
    sheets = groupby(range(len(rows)), key=lambda rank: rows[rank].sheet)
    return [sorted(ranks, key=lambda rank: rows[rank].top) for _, ranks in sheets]


def _edges(rows: list[Row]) -> set[int]:
    return {rank for ranks in _sheets(rows) for rank in (*ranks[:_EDGE_ROWS], *ranks[-_EDGE_ROWS:])}


def _around(heads: set[int], count: int) -> set[int]:
    """The rows before running heads, which are feet in a text that does not show where its pages end."""
    return {rank - 1 for rank in heads if rank} | ({count - 1} if count else set())


def _repeated_at_edges(rows: list[Row], edges: set[int]) -> set[int]:
    """The rows whose words come back at the edges of sheets or beside folios, and nowhere else."""
    folios = [rank for rank, row in enumerate(rows) if lone_number(row.text)]
    if 5 * len(folios) < len(rows):  # More would be the entries' own pages.
        edges = edges | {rank + step for rank in folios for step in (-1, 1)}
    places = defaultdict(list)
    for rank, row in enumerate(rows):
        numbering = numbering_of(row.text)
        is_numbered = numbering and (numbering.rank is not None or numbering.parts > 1)
        if has_words(row.text) and not (_has_leader(row) or is_numbered or wording.is_outer_title(row.text)):
            places[_without_numbers(row)].append(rank)
    return {
        rank
        for ranks in places.values()
        if ranks[-1] - ranks[0] > _EDGE_ROWS and edges.issuperset(ranks)
        for rank in ranks
    }


def _in_margins(rows: list[Row]) -> set[int]:
    """The first and last rows of sheets that are folios, or running heads and feet seen only once."""
    found = set()
    has_pages = 3 * sum(bool(page_last(row.text)) for row in rows) > len(rows)
    for ranks in _sheets(rows):
        if len(ranks) <= 2 * _EDGE_ROWS:
            continue
        steps = [rows[below].top - rows[above].top for above, below in pairwise(ranks)]
        far = _FAR * median(step for step in steps if step > 0) if any(steps) else 0
        first, last = rows[ranks[0]], rows[ranks[-1]]
        if _is_running_head(first, steps[0] > far / 1.5, follows_entries=ranks[0] > 0) and has_pages:
            found.add(ranks[0])
        if has_pages and _interrupts(first, rows[ranks[1]]) and (ranks[0] == 0 or steps[0] > far / 1.5):
            found.add(ranks[0])
        if steps[-1] > far and (lone_number(last.text) or (has_pages and _is_running_foot(last))):
            found.add(ranks[-1])
    return found


def _is_running_head(row: Row, stands_apart: bool, follows_entries: bool) -> bool:
    """Whether a sheet's first row is a folio, or a title with a folio."""
    if _has_leader(row):
        return False
    if paged := page_last(row.text):
        return follows_entries and not paged.page.isdigit() and not wording.is_outer_title(row.text)
    return stands_apart and bool(lone_number(row.text.partition(GAP)[0]))


def _interrupts(row: Row, below: Row) -> bool:
    """Whether a row with no number and no page comes in the midst of a chapter, as before `5.2.2`."""
    numbering = numbering_of(below.text)
    is_midway = numbering is not None and numbering.is_midway
    return is_midway and not (numbering_of(row.text) or page_last(row.text))


def _is_running_foot(row: Row) -> bool:
    return not (
        _has_leader(row) or wording.is_outer_title(row.text) or (numbering_of(row.text) and page_last(row.text))
    )


def _has_leader(row: Row) -> bool:
    paged = page_last(row.text)
    return paged.has_leader if paged else without_leader(row.text)[1]


def _without_numbers(row: Row) -> str:
    return " ".join(_NUMBERS.sub("", wording.key(row.text)).split())
