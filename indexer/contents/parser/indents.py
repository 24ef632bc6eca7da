"""How far each entry is indented, on one scale for all sheets and columns, whose margins differ."""

from collections import defaultdict
from itertools import groupby
from statistics import median

from indexer.contents.parser.joining import Draft

TOLERANCE = 1.2
"""Indents closer than this are the same."""


def indents(drafts: list[Draft]) -> list[float]:
    """The indent of each entry, as if all were on the first sheet."""
    found: list[float] = []
    by_style: dict[str, list[float]] = defaultdict(list)
    first_edge = None
    for _, group in groupby(drafts, key=lambda draft: draft.rows[0].block):
        block = list(group)
        edge = _page_edge(block)
        edge_shift = edge - first_edge if edge is not None and first_edge is not None else None
        shift = _shift(block, found, by_style, edge_shift) if found else 0.0
        if first_edge is None and edge is not None:
            first_edge = edge - shift
        for draft in block:
            found.append(draft.rows[0].left - shift)
            if draft.numbering and draft.page:
                by_style[draft.numbering.style].append(found[-1])
    return found


def _page_edge(block: list[Draft]) -> float | None:
    """Where the column of page numbers ends, if they are set in one."""
    rights = [row.right for draft in block for row in draft.rows if row.page]
    if not rights:
        return None
    edge = median(rights)
    return edge if 2 * sum(abs(right - edge) < TOLERANCE for right in rights) > len(rights) else None


def _shift(
    block: list[Draft], earlier: list[float], by_style: dict[str, list[float]], edge_shift: float | None
) -> float:
    """How far a block is moved from the first one.

    Titles numbered alike tell best. Else it is the move that lines most indents up with earlier ones, and among such
    moves the nearest to that of the page numbers.
    """
    usual = {style: median(lefts) for style, lefts in by_style.items()}
    moves = [
        draft.rows[0].left - usual[draft.numbering.style]
        for draft in block
        if draft.numbering and draft.numbering.style in usual
    ]
    if moves:
        return median(moves)
    lefts = [draft.rows[0].left for draft in block]
    stops = _stops(earlier)
    expected = min(lefts) - stops[0] if edge_shift is None else edge_shift

    def misfit(move: float) -> tuple[int, float]:
        strays = sum(all(abs(left - move - stop) >= TOLERANCE for stop in stops) for left in lefts)
        return strays, abs(move - expected)

    return min([expected, *(min(lefts) - stop for stop in stops)], key=misfit)


def _stops(lefts: list[float]) -> list[float]:
    """The distinct indents, from the left."""
    stops: list[float] = []
    for left in sorted(lefts):
        if not stops or left - stops[-1] >= TOLERANCE:
            stops.append(left)
    return stops
