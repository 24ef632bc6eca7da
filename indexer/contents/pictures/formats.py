"""The formats of pictures, told by their first bytes."""

import re
from pathlib import Path

from indexer.support.errors import InputError
from indexer.support.notices import notice

SIGNATURES = {
    "JPEG": rb"\xff\xd8\xff",
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "WEBP": rb"RIFF....WEBP",
    "TIFF": rb"II[*+]\x00|MM\x00[*+]",
}
"""The formats that are read, by Pillow's names. It is allowed no other decoder."""
_UNREAD = {
    "HEIC": rb"....ftyp(hei[cxms]|hev[cxms]|m[is]f1)",
    "AVIF": rb"....ftypavi[fs]",
    "GIF": rb"GIF8[79]a",
    "BMP": rb"BM....\x00{4}",
}
_PDF_HEADER_WITHIN = 1024


def _format_of(first_bytes: bytes, signatures: dict[str, bytes]) -> str | None:
    return next((name for name, pattern in signatures.items() if re.match(pattern, first_bytes, re.DOTALL)), None)


def is_picture(first_bytes: bytes) -> bool:
    """Whether a file's first twelve bytes or more are a picture's, even in a format that `recognise` will refuse."""
    return _format_of(first_bytes, SIGNATURES | _UNREAD) is not None


def _first_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_PDF_HEADER_WITHIN)
    except OSError as error:
        raise InputError(f"{path.name}: {error.strerror}") from error


def is_pdf(path: Path) -> bool:
    """Whether a file is a PDF."""
    first_bytes = _first_bytes(path)
    return b"%PDF-" in first_bytes and not is_picture(first_bytes)


def refuse_unreadable(path: Path) -> None:
    """Raises `InputError` unless a file is a PDF, or a picture of a format that is read."""
    if is_pdf(path):
        return
    first_bytes = _first_bytes(path)
    unread = _format_of(first_bytes, _UNREAD)
    if unread == "HEIC":
        raise InputError(notice("picture_heic", file=path.name))
    if unread or not is_picture(first_bytes):
        raise InputError(notice("picture_format", file=path.name))
