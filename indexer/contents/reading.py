"""Reads a printed table of contents from files of any kind, each known by its content and not by its name."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import Enum, auto
from itertools import groupby
from pathlib import Path

from indexer.contents import pictures
from indexer.contents.epub import read_epub
from indexer.contents.limits import MAX_FILE_BYTES, MAX_FILES, MAX_TEXT_BYTES
from indexer.contents.model import TableEntry
from indexer.contents.parser import parse
from indexer.contents.pdf import holds_only_pictures, read_pdf
from indexer.contents.text import text_lines
from indexer.files.textfile import whole_text
from indexer.support.errors import InputError, message_of
from indexer.support.notices import located, notice

_HEAD_BYTES = 1024
_BINARY_SHARE = 0.05
"""A file with more control characters than this is not a text."""


class _Kind(Enum):
    TEXT = auto()
    PDF = auto()
    EPUB = auto()
    PICTURE = auto()
    SCANNED_PDF = auto()


def read_table(paths: Sequence[Path]) -> list[TableEntry]:
    """The entries of the table that these files hold, end to end. Pictures or texts that follow one another are pages.

    Raises `InputError`, which names the file, if it holds no table, cannot be read or is past a limit.
    """
    entries = []
    for kind, files in groupby(zip(_kinds(paths), paths, strict=True), key=lambda file: file[0]):
        entries += _read(kind, [path for _, path in files])
    return _found(entries)


def needs_recognition(paths: Sequence[Path]) -> bool:
    """Whether any of these files is a picture or a PDF of pictures, which take seconds to read."""
    return any(kind in (_Kind.PICTURE, _Kind.SCANNED_PDF) for kind in _kinds(paths))


def read_pasted(text: str) -> list[TableEntry]:
    """The entries of a table given as text. Raises `InputError` if it holds none or is past a limit."""
    return _found(parse(text_lines(text)))


def _read(kind: _Kind, paths: list[Path]) -> list[TableEntry]:
    """The entries of files of one kind."""
    if kind in (_Kind.PICTURE, _Kind.SCANNED_PDF):
        lines = pictures.recognise(paths)
        with _naming(*paths):
            return _found(parse(lines))
    if kind is _Kind.TEXT:
        with _naming(*paths):
            return read_pasted("\n\f".join(whole_text(path.read_bytes())[0] for path in paths))
    entries = []
    for path in paths:
        with _naming(path):
            entries += _found(read_pdf(path) if kind is _Kind.PDF else read_epub(path))
    return entries


def _kinds(paths: Sequence[Path]) -> list[_Kind]:
    if len(paths) > MAX_FILES:
        raise InputError(notice("printed_too_many_files", limit=MAX_FILES))
    kinds = []
    for path in paths:
        with _naming(path):
            kinds.append(_kind(path))
    return kinds


def _kind(path: Path) -> _Kind:
    size = path.stat().st_size
    if size > MAX_FILE_BYTES:
        raise InputError(notice("printed_too_large", size=MAX_FILE_BYTES >> 20))
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(b"PK\x03\x04"):
        return _Kind.EPUB
    if pictures.is_picture(head):
        return _Kind.PICTURE
    if b"%PDF-" in head:
        return _Kind.SCANNED_PDF if holds_only_pictures(path) else _Kind.PDF
    if not _is_plain_text(whole_text(head)[0]):
        raise InputError(notice("printed_unknown_kind"))
    if size > MAX_TEXT_BYTES:
        raise InputError(notice("printed_too_large", size=MAX_TEXT_BYTES >> 20))
    return _Kind.TEXT


def _is_plain_text(head: str) -> bool:
    """Whether the start of a file is neither binary data nor a marked-up document."""
    controls = sum(character < " " and character not in "\b\t\n\f\r" for character in head)
    is_marked_up = head.lstrip().lower().startswith(("<?xml", "<!doctype", "<html", "{\\rtf"))
    return not is_marked_up and controls <= max(2, _BINARY_SHARE * len(head))


def _found(entries: list[TableEntry]) -> list[TableEntry]:
    if not entries:
        raise InputError(notice("printed_no_table"))
    return entries


@contextmanager
def _naming(*paths: Path) -> Iterator[None]:
    """Put the names of files before the errors met while reading them."""
    names = ", ".join(path.name for path in paths)
    try:
        yield
    except InputError as error:
        raise InputError(located(names, message_of(error))) from error
    except OSError as error:
        raise InputError(located(names, notice("printed_unreadable", cause=error.strerror or error))) from error
