"""The table of a PDF."""

from pathlib import Path

from indexer.contents.model import TableEntry
from indexer.contents.parser import parse
from indexer.contents.text import text_lines


def _text(path: Path) -> str:
    import pypdfium2

    return "\f".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path))


def holds_only_pictures(path: Path) -> bool:
    """Whether a PDF has no text."""
    return not _text(path).strip()


def read_pdf(path: Path) -> list[TableEntry]:
    """The entries in the text of a PDF."""
    return parse(text_lines(_text(path)))
