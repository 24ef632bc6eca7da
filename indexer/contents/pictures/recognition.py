"""Reads the lines of one sheet."""

import cv2
import numpy as np

from indexer.contents.model import Line
from indexer.contents.pictures.models import find_text, read_strip
from indexer.contents.pictures.sheets import Pixels


def read_sheet(sheet: Pixels, number: int) -> list[Line]:
    """The lines of a sheet, from top to bottom."""
    boxes = find_text(sheet)
    if not len(boxes):
        return []
    sides = boxes[:, 1] - boxes[:, 0]
    longest = sides[np.argsort(-sides[:, 0])[:10]]
    tilt = float(np.degrees(np.median(np.arctan2(longest[:, 1], longest[:, 0]))))
    height, width = sheet.shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), tilt, 1)
    straight = np.asarray(cv2.warpAffine(sheet, turn, (width, height), borderMode=cv2.BORDER_REPLICATE), np.uint8)
    lines = []
    for box in cv2.transform(boxes, turn):
        left, top, wide, high = cv2.boundingRect(box.clip(0))
        text, confidence = read_strip(straight[top : top + high, left : left + wide])
        if text:
            lines.append(Line(text, left, left + wide, top, top + high, number, confidence))
    return sorted(lines, key=lambda line: line.top)
