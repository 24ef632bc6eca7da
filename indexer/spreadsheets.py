"""Numbered lines of a text file, and numbered rows of a spreadsheet, for what is not records."""

from pathlib import Path

from indexer.errors import InputError
from indexer.marc.rows import Row, Warn, at_line, is_workbook, text_lines, text_rows, workbook_rows

__all__ = ["Row", "Warn", "at_line", "file_bytes", "is_workbook", "text_lines", "text_rows", "workbook_rows"]


def file_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error
