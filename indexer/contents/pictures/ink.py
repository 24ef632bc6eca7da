"""The separate marks of ink on a sheet: letters, dots and dashes. They show baselines and leaders."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from indexer.contents.pictures.sheets import Pixels

INK_SHARE = 0.75
"""Ink is darker than this share of the paper around it, whatever the light there."""
FAINT_INK_SHARE = 0.87
"""The same for the hairlines of a blurred letter."""
# These sizes are in heights of a common letter.
THIN = 0.4
"""A dot or a dash is no higher."""
SHORTEST_STROKE = 0.55
TALLEST_LETTER = 2.5
WIDEST_LEADER_GAP = 3
SHORTEST_RULE = 6
FEWEST_DOTS = 4
"""Three are an ellipsis, which belongs to the title."""


class Ink(NamedTuple):
    """The marks on a sheet. Mark 0 is the paper."""

    marks: NDArray[np.int32]
    """The number of the mark at each pixel."""
    left: NDArray[np.int32]
    top: NDArray[np.int32]
    width: NDArray[np.int32]
    height: NDArray[np.int32]
    letter_height: float
    paper: Pixels
    """The sheet as it would be with nothing printed on it."""

    @property
    def is_thin(self) -> NDArray[np.bool_]:
        """Which marks are dots or dashes."""
        return self.height <= THIN * self.letter_height

    @property
    def is_letter(self) -> NDArray[np.bool_]:
        """Which marks have the size of a letter or a digit."""
        heights = self.height / self.letter_height
        return (heights > 2 * THIN) & (heights < TALLEST_LETTER) & (self.width < SHORTEST_RULE * self.letter_height)


def _block(width: float, height: float) -> Pixels:
    """A kernel of about this size, with a middle pixel."""
    return np.ones((int(height) | 1, int(width) | 1), np.uint8)


def _darker(sheet: cv2.typing.MatLike, paper: Pixels, share: float) -> cv2.typing.MatLike:
    """255 where the sheet is darker than a share of its paper, and 0 elsewhere."""
    return cv2.compare(sheet, cv2.convertScaleAbs(paper, alpha=share), cv2.CMP_LT)


def find_ink(sheet: Pixels, line_height: float, share: float = INK_SHARE) -> Ink:
    """The marks on a sheet whose lines of text are about so many pixels high."""
    smooth = cv2.GaussianBlur(sheet, (3, 3), 0)
    paper = np.asarray(cv2.morphologyEx(smooth, cv2.MORPH_CLOSE, _block(line_height, line_height)), np.uint8)
    _count, marks, sizes, _centres = cv2.connectedComponentsWithStats(_darker(smooth, paper, share))
    left, top, width, height, _area = np.asarray(sizes, np.int32).T
    letters = height[(height > line_height / 4) & (height < line_height)]
    letter_height = float(np.median(letters)) if len(letters) else line_height / 2
    return Ink(np.asarray(marks, np.int32), left, top, width, height, letter_height, paper)


def _around_strokes(sheet: Pixels, ink: Ink) -> NDArray[np.bool_]:
    """The pixels on or next to a stroke that is higher than a dot, however faint it is."""
    faint = _darker(cv2.GaussianBlur(sheet, (3, 3), 0), ink.paper, FAINT_INK_SHARE)
    strokes = cv2.morphologyEx(faint, cv2.MORPH_OPEN, _block(1, SHORTEST_STROKE * ink.letter_height))
    is_thick = ~ink.is_thin
    is_thick[0] = False
    strokes[is_thick[ink.marks]] = 255
    # The foot of an "E" is as thin as a dash, but hangs on to its stem.
    count, blots = cv2.connectedComponents(faint)
    blot_at = np.asarray(blots, np.int32)
    has_stroke = np.bincount(blot_at[strokes > 0], minlength=count) > 0
    has_stroke[0] = False
    strokes = cv2.dilate(strokes, _block(1.5 * ink.letter_height, 1)) * has_stroke[blot_at]
    return np.asarray(cv2.dilate(strokes, _block(ink.letter_height / 2, ink.letter_height)) > 0)


def without_leaders(sheet: Pixels, ink: Ink) -> Pixels:
    """A level sheet with paper in place of its rows of dots, which make the model drop letters and digits."""
    near_letters = _around_strokes(sheet, ink)
    rows = cv2.dilate(ink.is_thin[ink.marks].view(np.uint8), _block(WIDEST_LEADER_GAP * ink.letter_height, 3))
    # A letter cuts a row, so that neither the dots of "1.2.3.4." nor accents make one.
    rows[near_letters] = 0
    count, row_at = cv2.connectedComponents(rows)
    row_of = np.where(ink.is_thin, row_at[ink.top + ink.height // 2, ink.left + ink.width // 2], 0)
    is_long_row = np.bincount(row_of, minlength=count) >= FEWEST_DOTS
    is_long_row[0] = False
    is_rule = ink.is_thin & (ink.width > SHORTEST_RULE * ink.letter_height)
    leaders = cv2.dilate((is_long_row[row_of] | is_rule)[ink.marks].view(np.uint8), _block(5, 5))
    return np.where((leaders > 0) & ~near_letters, ink.paper, sheet)
