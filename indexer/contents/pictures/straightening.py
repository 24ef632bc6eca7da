"""Sets a photographed page upright, and levels its lines, whether it was tilted, seen at an angle or curved."""

import cv2
import numpy as np
from numpy.polynomial.polynomial import polygrid2d, polyvander2d
from numpy.typing import NDArray

from indexer.contents.pictures.ink import Ink
from indexer.contents.pictures.models import Boxes, is_upside_down
from indexer.contents.pictures.sheets import Pixels

_SAMPLED_STRIPS = 12
_SAMPLED_MARKS = 500
_MOST_MARKS = 8000
_MARGIN = 3
"""What is kept around the text, in heights of a line."""
_DEGREES = (4, 2)
"""Of the polynomial that says how far a baseline has strayed, across the page and down it."""
_ROUNDS = ((3, 0.5), (4, 0.3), (6, 0.25), (10, 0.25), (16, 0.25), (26, 0.25), (42, 0.25), (70, 0.25), (120, 0.25))
"""How far apart two marks may be, along a line and across it, to be taken as on one baseline. In heights of a letter.

Each round levels the lines enough for the next to follow them further, up to the page numbers.
"""
_STIFFNESS = 0.02
"""Keeps the page flat where no mark says otherwise."""

Numbers = NDArray[np.float64]


def _sides(boxes: Boxes) -> tuple[Numbers, Numbers, Numbers]:
    """Each box's length, its thickness, and its direction in radians."""
    across = (boxes[:, 1] - boxes[:, 0]).astype(float)
    down = (boxes[:, 3] - boxes[:, 0]).astype(float)
    width, height = np.hypot(*across.T), np.hypot(*down.T)
    along = np.where((width >= height)[:, None], across, down)
    return np.maximum(width, height), np.minimum(width, height), np.arctan2(along[:, 1], along[:, 0])


def line_height(boxes: Boxes) -> float:
    """How many pixels high a common line is, whichever way the page lies."""
    return float(np.median(_sides(boxes)[1]))


def _tilt(boxes: Boxes) -> float:
    """The direction of the lines in degrees, give or take half a turn."""
    length, thickness, direction = _sides(boxes)
    # Angles are doubled, so that opposite directions agree.
    votes = (length - thickness) * np.exp(2j * direction)
    is_with_most = (votes * votes.sum().conjugate()).real >= 0
    return float(np.degrees(np.angle(votes[is_with_most].sum()) / 2))


def upright(sheet: Pixels, boxes: Boxes) -> Pixels:
    """The band of a sheet that holds these boxes of text, turned so that it reads from left to right."""
    turn = cv2.getRotationMatrix2D((0, 0), _tilt(boxes), 1)
    corners = cv2.transform(boxes, turn).reshape(-1, 2)
    whole = cv2.transform(np.array([[(x, y) for x in (0, sheet.shape[1]) for y in (0, sheet.shape[0])]], float), turn)
    # The whole width is kept: a first look may miss a column of lone digits.
    margin = _MARGIN * line_height(boxes)
    start = np.array([whole[0, :, 0].min(), corners[:, 1].min() - margin])
    end = np.array([whole[0, :, 0].max(), corners[:, 1].max() + margin])
    turn[:, 2] -= start.round()
    width, height = (end - start).astype(int)
    level = cv2.warpAffine(sheet, turn, (width, height), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
    turned = np.asarray(level, np.uint8)
    longest = cv2.transform(boxes[np.argsort(-_sides(boxes)[0])[:_SAMPLED_STRIPS]], turn)
    if is_upside_down([_middle_of_line(turned, box) for box in np.asarray(longest, np.float32)]):
        return np.ascontiguousarray(turned[::-1, ::-1])
    return turned


def _middle_of_line(sheet: Pixels, box: NDArray[np.float32]) -> Pixels:
    """A few words from the middle of a box."""
    left, top, width, height = cv2.boundingRect(box.clip(0))
    skipped = max(0, width - 10 * height) // 2
    return sheet[top : top + height, left + skipped : left + width - skipped]


def _fit_baselines(across: Numbers, down: Numbers, letter_height: float) -> Numbers:
    """The coefficients of how far below their baseline's middle the feet of marks at these places have strayed."""
    terms = polyvander2d(across, down, _DEGREES)
    # Terms that depend on the height alone would only squeeze the lines together.
    terms[:, : _DEGREES[1] + 1] = 0
    coefficients: NDArray[np.floating] = np.zeros(terms.shape[1])
    sampled = np.arange(0, len(across), 1 + len(across) // _SAMPLED_MARKS)
    apart = np.abs(across[sampled, None] - across).astype(np.float32)
    for reach, tolerance in _ROUNDS:
        level = (down - terms @ coefficients).astype(np.float32)
        is_near = (apart > letter_height) & (apart < reach * letter_height)
        first, second = np.nonzero(is_near & (np.abs(level[sampled, None] - level) < tolerance * letter_height))
        first = sampled[first]
        between = terms[first] - terms[second]
        drop = down[first] - down[second]
        for _refinement in range(3):
            # The foot of a "p" or of a comma is off the baseline, and so counts for little.
            weights = 1 / (1 + ((drop - between @ coefficients) / (0.08 * letter_height)) ** 2)
            weighted = between.T * weights
            stiffness = _STIFFNESS * np.eye(len(coefficients))
            coefficients = np.linalg.solve(weighted @ between + stiffness, weighted @ drop)
    return coefficients.astype(float).reshape(_DEGREES[0] + 1, -1)


def levelled(sheet: Pixels, ink: Ink) -> Pixels:
    """An upright sheet, with each column of pixels moved up or down so that its baselines are straight and level."""
    is_dot = ink.is_thin & (ink.width < ink.letter_height) & (ink.height > 1)
    marks = np.flatnonzero(ink.is_letter | is_dot)
    if not len(marks):
        return sheet
    marks = marks[:: 1 + len(marks) // _MOST_MARKS]
    across = ink.left[marks] + ink.width[marks] / 2
    down = (ink.top[marks] + ink.height[marks]).astype(float)
    unit = max(np.ptp(across), np.ptp(down), 1) / 2
    middle_x = (across.min() + across.max()) / 2
    middle_y = (down.min() + down.max()) / 2
    coefficients = _fit_baselines((across - middle_x) / unit, (down - middle_y) / unit, ink.letter_height / unit)

    columns = np.arange(sheet.shape[1], dtype=np.float32)
    rows = np.arange(sheet.shape[0], dtype=np.float32)
    # Beyond the marks a polynomial runs wild, so the nearest known value holds there.
    known_x = (columns.clip(across.min(), across.max()) - middle_x) / unit
    known_y = (rows.clip(down.min(), down.max()) - middle_y) / unit
    strayed = polygrid2d(known_y, known_x, coefficients.T * unit).astype(np.float32)
    source_x = np.tile(columns, (len(rows), 1))
    level = cv2.remap(sheet, source_x, strayed + rows[:, None], cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
    return np.asarray(level, np.uint8)
