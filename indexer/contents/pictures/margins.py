"""Sets margins vertical again. Seen at an angle they lean, which would pass for indentation."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from indexer.contents.model import Line

_LEANS = np.linspace(-0.2, 0.2, 201)
"""Those that are tried: how far a margin moves to the right for each pixel down."""
_ALIGNED_WITHIN = 0.1
"""In heights of a line."""
_FEWEST_PAIRS = 6
"""Of aligned edges, as four lines make. Fewer may be chance, or steps of indentation."""
_LEAST_SHARE = 0.1
"""Of all pairs of edges, for the same reason."""


def _margin(edges: Sequence[tuple[float, float]], line_height: float) -> tuple[float, float] | None:
    """Where the margin is that most of these points keep to, and its lean; or None if they keep to none."""
    across, down = np.array(edges).T
    first, second = np.triu_indices(len(edges), 1)
    offsets = across[first] - across[second] - _LEANS[:, None] * (down[first] - down[second])
    aligned = np.exp(-((offsets / (_ALIGNED_WITHIN * line_height)) ** 2) / 2).sum(axis=1)
    if aligned.max() < max(_FEWEST_PAIRS - 1, _LEAST_SHARE * len(first)):
        return None
    return float(np.median(across)), float(_LEANS[aligned.argmax()])


def with_vertical_margins(lines: list[Line]) -> list[Line]:
    """The lines of one level sheet, moved sideways so that its left and right margins are vertical."""
    if not lines:
        return lines
    height = float(np.median([line.bottom - line.top for line in lines]))
    middle = float(np.mean([line.top for line in lines]))
    starts, ends = set(), set()
    for line in lines:
        row = [other for other in lines if abs(other.top - line.top) < height / 2]
        starts.add(min((other.left, other.top - middle) for other in row))
        ends.add(max((other.right, other.top - middle) for other in row))
    margins = sorted(filter(None, (_margin(list(edges), height) for edges in (starts, ends))))
    if not margins:
        return lines
    places, leans = zip(*margins, strict=True)

    def moved(edge: float, line: Line) -> float:
        return round(edge - float(np.interp(edge, places, leans)) * (line.top - middle), 1)

    return [replace(line, left=moved(line.left, line), right=moved(line.right, line)) for line in lines]
