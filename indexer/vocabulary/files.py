"""Opens a vocabulary, whatever its format."""

import gzip
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from indexer.files import limits
from indexer.files.sheets import is_workbook, text_lines, text_rows, workbook_rows
from indexer.files.textfile import declared_charset, whole_text
from indexer.marc.containers import NotMarc, container_of
from indexer.marc.files import read_records
from indexer.marc.reading import Reading
from indexer.support.errors import InputError
from indexer.support.i18n import _
from indexer.support.notices import Message, located, notice
from indexer.vocabulary import dumps
from indexer.vocabulary.lists import read_list
from indexer.vocabulary.model import Assertion, Problem
from indexer.vocabulary.sheets import looks_like_sheet, read_sheet
from indexer.vocabulary.skos import Document, plain_xml, read_skos, syntax_of

_HEAD = 1 << 16
_MAX_BYTES = 1 << 30
_BINARY = re.compile("[\x00-\x08\x0e-\x19\x1d-\x1f]")


def read_vocabulary(path: Path, read_marc: Callable[[Path], Iterable[Assertion]]) -> Iterator[Assertion]:
    """What a vocabulary file states. Authority records go to `read_marc`. A file with no term is an `InputError`."""
    doubts: list[Message] = []
    statements = _read_other(path, doubts) if path.is_file() else None
    if statements is None:
        statements = iter(read_marc(path))
    leading_problems: list[Problem] = []
    for statement in statements:
        if not isinstance(statement, Problem):
            yield from (*leading_problems, statement)
            yield from statements
            yield from (Problem(str(path), doubt) for doubt in doubts)
            return
        leading_problems.append(statement)
    if any(problem.message == notice("not_an_authority") for problem in leading_problems):
        raise InputError(located(str(path), notice("records_not_vocabulary")))
    if leading_problems:
        raise InputError(located(leading_problems[0].where, leading_problems[0].message))
    raise InputError(_("%(file)s: no term was found", file=path))


def _is_catalogue(path: Path) -> bool:
    """Whether a spreadsheet has a header that makes it one of records."""
    with suppress(InputError):
        return any(isinstance(item, Reading) for item in read_records(path))
    return False


def _read_workbook(path: Path, data: bytes) -> Iterator[Assertion] | None:
    """What a workbook states, or None if it is a catalogue and none of its sheets states relations."""
    rows = list(workbook_rows(data, str(path)))
    states_relations = any(looks_like_sheet(list(sheet)) for _name, sheet in groupby(rows, lambda row: row.sheet))
    return read_sheet(rows, str(path)) if states_relations or not _is_catalogue(path) else None


def _read_other(path: Path, doubts: list[Message]) -> Iterator[Assertion] | None:
    """What a file states, or None if it is left to the MARC reader: records, archives, and all that is not text."""
    name, head = str(path), _bytes(path, _HEAD)
    if head[257:262] == b"ustar":
        return _read_dump(path, doubts) if dumps.is_dump(path) else None
    if head.startswith(b"PK\x03\x04"):
        data = _whole(path)
        return _read_workbook(path, data) if is_workbook(data) else None
    if head.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"{\\rtf")):
        raise InputError(_("%(file)s: save this document as text, CSV, xlsx or ods", file=name))
    first = text_lines(head.lstrip(b"\r\n" if b"\0" not in head else b"")[: _HEAD // 4])
    start = "\n".join(line for line in first if not line.lstrip().startswith("#")).lstrip()
    if (syntax := syntax_of(first)) == "xml":
        return read_skos([Document(name, plain_xml(_xml_as_utf8(_whole(path), doubts), name), syntax)], name)
    if syntax:
        syntax = "n3" if ".n3" in path.suffixes else syntax
        return read_skos([Document(name, _as_utf8(_whole(path), doubts), syntax)], name)
    if start.startswith(("<", "{", '["', "[{")) or _BINARY.search(start):
        return None
    if looks_like_sheet(list(text_rows(first, name))):
        return read_sheet(text_rows(text_lines(_whole(path), name, doubts.append), name), name)
    try:
        container_of(head, None)
    except NotMarc:
        if not _is_catalogue(path):
            return read_list(text_lines(_whole(path), name, doubts.append), name)
    return None


def _read_dump(path: Path, doubts: list[Message]) -> Iterator[Assertion]:
    with dumps.reading(path):
        yield from read_skos(dumps.documents(path, doubts), str(path))


def _bytes(path: Path, size: int) -> bytes:
    try:
        with path.open("rb") as file:
            return gzip.GzipFile(fileobj=file).read(size) if file.peek(2)[:2] == b"\x1f\x8b" else file.read(size)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from error


def _whole(path: Path) -> bytes:
    limit = min(_MAX_BYTES, max(limits.EXPANSION_GRACE_BYTES, limits.MAX_EXPANSION * path.stat().st_size))
    data = _bytes(path, limit + 1)
    if len(data) > limit:
        raise InputError(f"{path}: " + _("the file is over the limit of %(size)s MB", size=limit >> 20))
    return data


def _as_utf8(data: bytes, doubts: list[Message]) -> bytes:
    with suppress(UnicodeDecodeError):
        if b"\0" not in data[:_HEAD] and 0xD5 not in data:
            return data.decode("utf-8-sig").encode()
    text, found = whole_text(data)
    doubts += found
    return text.encode()


def _xml_as_utf8(data: bytes, doubts: list[Message]) -> bytes:
    """The XML in UTF-8, and declared so. An editor that changes the character set leaves the old declaration."""
    if declared_charset(data[:_HEAD]):
        return data
    data = _as_utf8(data, doubts).lstrip()
    return b'<?xml version="1.0" encoding="UTF-8"?>' + (data.partition(b"?>")[2] if data[:6] == b"<?xml " else data)
