"""Files become sheets: grey pictures of one page each, no larger than recognition needs."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pypdfium2
from numpy.typing import NDArray
from PIL import Image, ImageOps

from indexer.contents.limits import MAX_FILES
from indexer.contents.pdf.document import PDFIUM_LOCK
from indexer.contents.pictures.formats import SIGNATURES, is_pdf
from indexer.support.errors import InputError
from indexer.support.notices import notice

MAX_SHEETS = MAX_FILES
MAX_MEGAPIXELS = 50
MAX_JPEG_MEGAPIXELS = 120
"""A JPEG is decoded straight to grey, at a fraction of its size, and so takes far less memory."""
LONGEST_SIDE = 2800
"""In pixels: 240 dots an inch on A4, which is enough for the accents of small print."""

Pixels = NDArray[np.uint8]
"""A grey picture, row after row."""


def open_sheets(paths: Sequence[Path]) -> list[Pixels]:
    """Every page of these files, in order. Raises `InputError` if one is damaged or a limit is passed."""
    count = len(paths) if len(paths) > MAX_SHEETS else sum(map(_count_sheets, paths))
    if count > MAX_SHEETS:
        raise InputError(notice("too_many_pictures", count=count, limit=MAX_SHEETS))
    return [sheet for path in paths for sheet in (_pdf_sheets(path) if is_pdf(path) else _picture_sheets(path))]


def _count_sheets(path: Path) -> int:
    if is_pdf(path):
        with _opened_pdf(path) as document:
            return len(document)
    with _opened_picture(path) as picture:
        return _count_pages(picture)


def _count_pages(picture: Image.Image) -> int:
    """Only a TIFF has pages. The other frames of a phone's JPEG are previews or maps of brightness."""
    return int(getattr(picture, "n_frames", 1)) if picture.format == "TIFF" else 1


@contextmanager
def _opened_pdf(path: Path) -> Iterator[pypdfium2.PdfDocument]:
    try:
        with PDFIUM_LOCK, closing(pypdfium2.PdfDocument(path)) as document:
            yield document
    except pypdfium2.PdfiumError as error:
        raise InputError(notice("picture_damaged", file=path.name, cause=error)) from error


@contextmanager
def _opened_picture(path: Path) -> Iterator[Image.Image]:
    try:
        # Pillow warns of odd metadata, and of sizes that are checked here.
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=list(SIGNATURES)) as picture:
            yield picture
    except Image.DecompressionBombError as error:
        raise InputError(notice("picture_too_large", file=path.name, limit=MAX_MEGAPIXELS)) from error
    except InputError:
        raise
    except Exception as error:  # Pillow's decoders raise many kinds.
        cause = str(error).replace(str(path), path.name)
        raise InputError(notice("picture_damaged", file=path.name, cause=cause)) from error


def _pdf_sheets(path: Path) -> Iterator[Pixels]:
    with _opened_pdf(path) as document:
        for page in document:
            bitmap = page.render(scale=LONGEST_SIDE / max(page.get_size()), grayscale=True)
            yield np.array(bitmap.to_pil().convert("L"))
            bitmap.close()
            page.close()


def _picture_sheets(path: Path) -> Iterator[Pixels]:
    with _opened_picture(path) as picture:
        for page in range(_count_pages(picture)):
            picture.seek(page)
            limit = MAX_JPEG_MEGAPIXELS if picture.format in ("JPEG", "MPO") else MAX_MEGAPIXELS
            if picture.width * picture.height > limit * 1_000_000:
                raise InputError(notice("picture_too_large", file=path.name, limit=limit))
            scale = min(1, LONGEST_SIDE / max(picture.size))
            picture.draft("L", (max(1, int(picture.width * scale)), max(1, int(picture.height * scale))))
            grey = _grey(ImageOps.exif_transpose(picture))
            grey.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
            yield np.array(grey)


def _grey(picture: Image.Image) -> Image.Image:
    """The picture in 256 greys, with white paper behind whatever is transparent."""
    if picture.mode.startswith(("I", "F")):  # Converting more than eight bits would clip them.
        values = np.asarray(picture, dtype=np.float32)
        return Image.fromarray((values * (255 / (values.max() or 1))).astype(np.uint8))
    if picture.has_transparency_data:
        ink, opacity = picture.convert("RGBA").convert("LA").split()
        return Image.composite(ink, Image.new("L", picture.size, 255), opacity)
    return picture.convert("L")
