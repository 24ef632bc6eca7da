"""The table of a PDF: its bookmarks, or else its contents pages."""

from pathlib import Path

from indexer.contents.model import TableEntry
from indexer.contents.parser import parse
from indexer.contents.pdf.bookmarks import bookmarked_entries
from indexer.contents.pdf.document import opened
from indexer.contents.pdf.finding import contents_pages

_SAMPLED_PAGES = 8
_STAMP_CHARACTERS = 20
"""A scanned page may have this much text: a folio, or a scanner's stamp."""


def read_pdf(path: Path) -> list[TableEntry]:
    """The entries of a PDF, with their printed pages. There are none if it has no table."""
    with opened(path) as document:
        if entries := bookmarked_entries(document):
            return entries
        lines = [line for index in contents_pages(document) for line in document.lines(index)]
    return parse(lines)


def holds_only_pictures(path: Path) -> bool:
    """Whether a PDF has pictures, but neither text nor bookmarks to read a table from."""
    with opened(path) as document:
        sample = range(0, len(document), max(1, len(document) // _SAMPLED_PAGES))
        if any(len(document.text(index).strip()) > _STAMP_CHARACTERS for index in sample):
            return False
        return any(map(document.has_picture, sample)) and not bookmarked_entries(document)
