"""A tar archive of SKOS files, as data.bnf.fr gives RAMEAU. It is read as a stream, and never unpacked."""

import gzip
import re
import tarfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from io import BufferedReader
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import cast

from indexer.files import limits
from indexer.support.errors import InputError
from indexer.support.i18n import _
from indexer.support.notices import Message, notice
from indexer.vocabulary.presets import presets
from indexer.vocabulary.skos import Document, Syntax, is_plain_xml, plain_xml, syntax_of

_HEAD = 1 << 16
_MAX_WHOLE = 64 << 20
"""For an RDF/XML file that has to be rewritten before it is parsed."""
_LEADING = 20
"""How many of an archive's files tell what it is."""
_SUFFIXES: dict[str, Syntax] = {".nt": "turtle", ".ttl": "turtle", ".n3": "n3", ".rdf": "xml"}


def is_dump(path: Path) -> bool:
    """Whether the file is a tar archive with RDF among its first files."""
    with suppress(InputError), reading(path):
        return any(syntax for _member, _stream, syntax in islice(_members(path), _LEADING))
    return False


def dump_credit(path: Path) -> str:
    """The source, licence and date of a known publisher's dump. Nothing for any other file."""
    with suppress(InputError), reading(path):
        for member, stream, syntax in islice(_members(path), _LEADING) if path.is_file() else ():
            for preset in presets().values():
                if syntax and preset.uris and preset.uris.encode() in stream.peek(_HEAD):
                    made = member.mtime if 0 < member.mtime < 1 << 33 else path.stat().st_mtime
                    return f"{preset.dump_credit}, {datetime.fromtimestamp(made, UTC):%Y-%m-%d}"
    return ""


def documents(path: Path, doubts: list[Message]) -> Iterator[Document]:
    """The archive's RDF files. Read each before asking for the next, and all within `reading`."""
    for member, stream, syntax in _members(path):
        name = f"{path}, {member.name!r}"
        if not syntax:
            doubts.append(notice("not_rdf", file=repr(member.name)))
        elif syntax != "xml" or _can_stream(stream.peek(_HEAD)):
            yield Document(name, stream, syntax)
        elif member.size > _MAX_WHOLE:
            raise _too_large(name, _MAX_WHOLE)
        else:
            yield Document(name, plain_xml(stream.read(), name), syntax)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turns a failure to read the archive into an `InputError` that names it."""
    try:
        yield
    except (OSError, EOFError, zlib.error, tarfile.TarError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from error


def _can_stream(head: bytes) -> bool:
    """Whether the root element comes with no document type before it."""
    prologue = re.match(rb"(?:<\?xml[^>]*>)?(?:\s|<!--(?:(?!-->).)*-->)*+(?=<[A-Za-z])", head, re.DOTALL)
    return prologue is not None and is_plain_xml(prologue[0])


def _too_large(name: str, limit: int) -> InputError:
    return InputError(f"{name}: " + _("the file is over the limit of %(size)s MB", size=limit >> 20))


def _members(path: Path) -> Iterator[tuple[tarfile.TarInfo, BufferedReader, Syntax | None]]:
    """The archive's files, each with its contents and its RDF syntax, if it has one."""
    expanded = max(limits.EXPANSION_GRACE_BYTES, limits.MAX_EXPANSION * path.stat().st_size)
    limit = min(limits.MAX_UNPACKED_BYTES, expanded)
    with path.open("rb") as file:
        unpacked = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
        with tarfile.open(fileobj=unpacked, mode="r|") as archive:
            for member in archive:
                if member.offset_data + member.size > limit:
                    raise _too_large(str(path), limit)
                name = PurePosixPath(member.name)
                if member.isfile() and member.size and not name.name.startswith("."):
                    stream = cast(BufferedReader, archive.extractfile(member))
                    if stream.peek(3).startswith(b"\xef\xbb\xbf"):
                        stream.read(3)
                    found = syntax_of(stream.peek(_HEAD).decode(errors="replace").splitlines())
                    yield member, stream, "xml" if found == "xml" else _SUFFIXES.get(name.suffix.lower(), found)
        unpacked.read(1 << 20)  # Past the padding, gzip checks its sum.
