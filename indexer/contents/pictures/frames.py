"""Frames around the runs of text on a level sheet: the model's boxes, corrected by the ink."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from indexer.contents.pictures.ink import Ink
from indexer.contents.pictures.sheets import Pixels

SAME_ROW = 0.6
"""The share of its height that a frame has in common with another of its row."""
# These gaps are in heights of their frame.
NARROWEST_SPACE = 0.15
WIDE_GAP = 0.45
WIDER_THAN_SPACES = 1.6
"""A gap must also be so many times the common space of its line, which a typewriter or justifying may widen."""


class Frame(NamedTuple):
    """An upright box on a sheet, in pixels."""

    left: int
    top: int
    right: int
    bottom: int

    def of(self, sheet: Pixels) -> Pixels:
        """What the frame holds."""
        return sheet[self.top : self.bottom, self.left : self.right]


def inked_columns(sheet: Pixels, frame: Frame) -> list[int]:
    """The columns of the sheet that have ink in a frame, be it dark on light or light on dark. There is one or more."""
    strip = frame.of(sheet)
    edge = len(strip) // 5
    middle = cv2.GaussianBlur(strip[edge : len(strip) - edge], (3, 3), 0).astype(int)
    # Comparing a column with itself is blind to a shadow across the line.
    contrast = np.ptp(middle, axis=0) / (middle.max(axis=0) + 1)
    return [frame.left + int(column) for column in np.flatnonzero(contrast >= contrast.max() / 3)]


def _overlap_on_a_row(first: Frame, second: Frame) -> bool:
    shared_height = min(first.bottom, second.bottom) - max(first.top, second.top)
    height = max(first.bottom - first.top, second.bottom - second.top)
    return second.left < first.right and shared_height > SAME_ROW * height


def merged(frames: list[Frame]) -> list[Frame]:
    """The frames, with those that overlap on one row made one, so that no letter is read twice."""
    kept: list[Frame] = []
    for frame in sorted(frames):
        for place, before in enumerate(kept):
            if _overlap_on_a_row(before, frame):
                top, bottom = min(before.top, frame.top), max(before.bottom, frame.bottom)
                kept[place] = Frame(before.left, top, max(before.right, frame.right), bottom)
                break
        else:
            kept.append(frame)
    return kept


def parted(sheet: Pixels, frame: Frame) -> list[Frame]:
    """A frame cut at its wide gaps, as after a number. The model would read no space there."""
    height = frame.bottom - frame.top
    gaps = [
        (end, start) for end, start in pairwise(inked_columns(sheet, frame)) if start - end > NARROWEST_SPACE * height
    ]
    widths = [start - end for end, start in gaps]
    space = float(np.median(widths)) if len(widths) > 2 else 0
    least = max(WIDE_GAP * height, WIDER_THAN_SPACES * space)
    cuts = [(end + start) // 2 for end, start in gaps if start - end > least]
    return [frame._replace(left=left, right=right) for left, right in pairwise([frame.left, *cuts, frame.right])]


def is_column(ink: Ink, frame: Frame) -> bool:
    """Whether a frame holds letters one above the other: page numbers, taken for text that runs downwards."""
    if frame.bottom - frame.top < frame.right - frame.left:
        return False
    marks = np.unique(ink.marks[frame.top : frame.bottom, frame.left : frame.right])
    middles = (ink.top + ink.height / 2)[marks[ink.is_letter[marks]]]
    middles = middles[(middles > frame.top) & (middles < frame.bottom)]
    return len(middles) > 1 and bool(np.ptp(middles) > 1.5 * ink.letter_height)


def missed(ink: Ink, frames: list[Frame]) -> Iterator[Frame]:
    """Frames for the letters that are on a row of text but in no frame. The model often misses a lone digit."""
    if not frames:
        return
    left, top, right, bottom = np.array(frames).T
    strays = np.zeros(ink.marks.shape, np.uint8)
    gap = round(ink.letter_height / 2)
    for mark in np.flatnonzero(ink.is_letter):
        x, y, width, height = (int(side[mark]) for side in (ink.left, ink.top, ink.width, ink.height))
        is_on_row = (top <= y + height / 2) & (y + height / 2 <= bottom)
        if is_on_row.any() and not (is_on_row & (left < x + width) & (x < right)).any():
            strays[y : y + height, max(0, x - gap) : x + width + gap] = 1
    for outline in cv2.findContours(strays, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, width, height = cv2.boundingRect(outline)
        yield Frame(x, max(0, y - gap), x + width, y + height + gap)
