"""Telling the format of an uploaded picture from its content, and whether all of it is there."""

import zlib
from xml.etree import ElementTree

PNG = b"\x89PNG\r\n\x1a\n"
JPEG = b"\xff\xd8\xff"
JPEG_SCAN = b"\xff\xda"
JPEG_END = b"\xff\xd9"


def suffix(data: bytes) -> str | None:
    """The file suffix of a PNG, JPEG or SVG picture, or else None. `theme` serves an SVG so that no script runs."""
    if data.startswith(PNG):
        return ".png"
    if data.startswith(JPEG):
        return ".jpg"
    try:
        return ".svg" if ElementTree.fromstring(data).tag == "{http://www.w3.org/2000/svg}svg" else None
    except (ElementTree.ParseError, ValueError, LookupError):
        return None


def is_whole(data: bytes) -> bool:
    """Whether a picture that has a `suffix` goes on to its end. An SVG that parses does."""
    if data.startswith(PNG):
        return _png_is_whole(data)
    return _jpeg_is_whole(data) if data.startswith(JPEG) else True


def _png_is_whole(data: bytes) -> bool:
    """Each chunk is a length, a type, its data and a checksum. The last is IEND, and the pixels are in IDAT."""
    place, has_pixels = len(PNG), False
    while True:
        end = place + 8 + int.from_bytes(data[place : place + 4])
        chunk = data[place + 4 : end]
        if end + 4 > len(data) or data[end : end + 4] != zlib.crc32(chunk).to_bytes(4):
            return False
        if chunk.startswith(b"IEND"):
            return has_pixels
        has_pixels = has_pixels or chunk.startswith(b"IDAT")
        place = end + 4


def _jpeg_is_whole(data: bytes) -> bool:
    """The segments before the scan are stepped over, since one may hold a thumbnail with an end of its own."""
    place = 2
    while data[place : place + 1] == b"\xff":
        if data.startswith(JPEG_SCAN, place):
            return JPEG_END in data[place:]
        is_padding = data.startswith(b"\xff\xff", place)
        place += 1 if is_padding else 2 + int.from_bytes(data[place + 2 : place + 4])
    return False
