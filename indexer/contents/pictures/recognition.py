"""Reads the lines of one sheet: straightens it, wipes its leaders, then finds and reads each run of text."""

from itertools import islice

from indexer.contents.model import Line
from indexer.contents.pictures.frames import Frame, inked_columns, is_column, merged, missed, parted
from indexer.contents.pictures.ink import FAINT_INK_SHARE, Ink, find_ink, without_leaders
from indexer.contents.pictures.margins import with_vertical_margins
from indexer.contents.pictures.models import Reading, find_text, read_strip
from indexer.contents.pictures.sheets import Pixels
from indexer.contents.pictures.straightening import levelled, line_height, upright

FIRST_LOOK_PIXELS = 500_000
"""Enough to see which way the lines run."""
MOST_PIXELS = 1_500_000
"""Text is found on a smaller copy, since time and memory grow with its area. It is read at full size."""
FINDING_LINE_HEIGHT = 26
"""The height in pixels to which lines are shrunk to be found."""
LEAST_CONFIDENCE = 0.5
"""Below it, what was read is a logo or a stain."""
LEAST_CONFIDENCE_IF_MISSED = 0.8
MOST_MISSED = 100


def read_sheet(sheet: Pixels, number: int) -> list[Line]:
    """The lines of a sheet, from top to bottom."""
    boxes = find_text(sheet, (FIRST_LOOK_PIXELS / sheet.size) ** 0.5)
    if not len(boxes):
        return []
    height = line_height(boxes)
    sheet = upright(sheet, boxes)
    sheet = levelled(sheet, find_ink(sheet, height))
    sheet = without_leaders(sheet, find_ink(sheet, height))

    boxes = find_text(sheet, min(FINDING_LINE_HEIGHT / height, (MOST_PIXELS / sheet.size) ** 0.5))
    frames = [Frame(*map(int, (*box.min(axis=0), *box.max(axis=0)))) for box in boxes]
    lines = []
    for frame, reading in _readings(sheet, find_ink(sheet, height, FAINT_INK_SHARE), frames).items():
        # A frame is looser than its ink, by more than some indentations.
        inked = inked_columns(sheet, frame)
        lines.append(Line(reading.text, inked[0], inked[-1], frame.top, frame.bottom, number, reading.confidence))
    return sorted(with_vertical_margins(lines), key=lambda line: (line.top, line.left))


def _readings(sheet: Pixels, ink: Ink, frames: list[Frame]) -> dict[Frame, Reading]:
    """What is legible in these frames, and the numbers that they missed."""
    rows = merged([frame for frame in frames if not is_column(ink, frame)])
    parts = [part for frame in rows for part in parted(sheet, frame)]
    readings = {}
    for frame in parts:
        reading = read_strip(frame.of(sheet))
        if reading.confidence >= LEAST_CONFIDENCE:
            readings[frame] = reading
    for frame in islice(missed(ink, list(readings)), MOST_MISSED):
        reading = read_strip(frame.of(sheet))
        if reading.confidence >= LEAST_CONFIDENCE_IF_MISSED and reading.text.isascii() and reading.text.isalnum():
            readings[frame] = reading
    return readings
