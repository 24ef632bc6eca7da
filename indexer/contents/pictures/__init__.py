"""Photos, scans and PDFs of pictures become positioned lines. It needs the `ocr` extra, and no network.

    lines = recognise([Path("page-1.jpg"), Path("page-2.jpg")])

`formats` tells a picture by its first bytes, and `sheets` opens the files. `recognition` reads a sheet: it calls on
`straightening`, `ink`, `frames` and `margins` for its geometry, and on `models` for RapidOCR. Importing this package
loads none of their libraries.
"""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from indexer.contents.model import Line
from indexer.contents.pictures.formats import is_picture, refuse_unreadable
from indexer.support.errors import InputError
from indexer.support.notices import notice

__all__ = ["is_available", "is_picture", "recognise"]


def is_available() -> bool:
    """Whether the `ocr` extra is installed."""
    return all(map(find_spec, ("onnxruntime", "PIL", "rapidocr")))


def recognise(paths: Sequence[Path]) -> list[Line]:
    """The lines on pictures, or on the pages of PDFs, sheet after sheet, as if each had been photographed straight.

    Raises `InputError` if the extra is missing, or a file is damaged or past a limit, before any sheet is read.
    """
    for path in paths:
        refuse_unreadable(path)
    if not is_available():
        raise InputError(notice("ocr_missing"))
    from indexer.contents.pictures.recognition import read_sheet
    from indexer.contents.pictures.sheets import open_sheets

    return [line for number, sheet in enumerate(open_sheets(paths)) for line in read_sheet(sheet, number)]
