"""Draws the pages that tests give to recognition.

    photograph(printed_page([("1. Le magma", "9"), ("  1.1 Les nuées", "14")])).save(folder / "page.jpg")

PDFium draws them, since it carries the standard fonts of PDF, accents included, whatever fonts the machine has.
"""

from collections.abc import Sequence

import numpy as np
import pypdfium2
from PIL import Image

WIDTH, MARGIN, LEADING, INDENT = 330, 30, 20, 8
"""In points. `INDENT` is for each space before a title."""


def _text(left: float, baseline: float, text: str, font: str = "Times") -> str:
    return f"BT /{font} 11 Tf {left} {baseline} Td <{text.encode('cp1252').hex()}> Tj ET"


def _drawn(commands: list[str], height: int, scale: float) -> Image.Image:
    content = "\n".join(commands)
    font = "<</Type/Font/Subtype/Type1/BaseFont/Times-Roman/Encoding/WinAnsiEncoding>>"
    document = f"""%PDF-1.4
1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj
2 0 obj <</Type/Pages/Kids[3 0 R]/Count 1>> endobj
3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 {WIDTH} {height}]/Contents 4 0 R/Resources<</Font<</Times {font}>>>>>> endobj
4 0 obj <</Length {len(content)}>> stream
{content}
endstream endobj
trailer <</Root 1 0 R>>
"""
    with pypdfium2.PdfDocument(document.encode()) as pdf:
        return pdf[0].render(scale=scale).to_pil().convert("L")


def _end_of(command: str, height: int) -> int:
    """Where the ink of a command ends, in points from the left."""
    return int(np.flatnonzero(np.asarray(_drawn([command], height, 1)).min(axis=0) < 200)[-1])


def printed_page(rows: Sequence[tuple[str, str]], leaders: bool = True, scale: float = 2.5) -> Image.Image:
    """A clean scan of titles and their pages. Spaces before a title indent it, and a page may be empty."""
    height = 2 * MARGIN + LEADING * len(rows)
    commands = []
    for row, (title, page) in enumerate(rows):
        baseline = height - MARGIN - LEADING * row - 12
        indent = INDENT * (len(title) - len(title.lstrip()))
        written = _text(MARGIN + indent, baseline, title.strip())
        page_left = WIDTH - MARGIN - 5.5 * len(page)
        commands += [written, _text(page_left, baseline, page)]
        if leaders and page:
            dots = range(_end_of(written, height) + 5, int(page_left) - 6, 5)
            commands += [_text(left, baseline, ".") for left in dots]
    return _drawn(commands, height, scale)


def photograph(page: Image.Image, tilt: float = 3) -> Image.Image:
    """The page as a phone sees it: tilted by some degrees, grey, grainy and darker on one side."""
    pixels = np.asarray(page.rotate(tilt, Image.Resampling.BICUBIC, expand=True, fillcolor=255), dtype=float)
    light = np.linspace(0.9, 0.45, pixels.shape[1])
    grain = np.random.default_rng(0).normal(0, 3, pixels.shape)
    return Image.fromarray((pixels * light + 15 + grain).clip(0, 255).astype(np.uint8))
