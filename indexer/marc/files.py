"""Opens a file of records, whatever its container."""

import codecs
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO, cast

from msgspec.structs import replace

from indexer.files.archives import Damage, Member, Unpacker
from indexer.marc import table
from indexer.marc.containers import NotMarc, container_of, reader, wide_encoding
from indexer.marc.reading import Place, Reading, ReadOptions, Rejection
from indexer.support.errors import InputError, NoRecords
from indexer.support.notices import located, notice


def read_records(
    path: Path,
    options: ReadOptions | None = None,
    progress: Callable[[int], None] | None = None,
    columns: dict[str, str] | None = None,
) -> Iterator[Reading | Rejection]:
    """Every record of a file, an archive, a folder, or standard input (`-`).

    `progress` is told now and then how many of its bytes have been read. A file that is not MARC is an `InputError`;
    among others that are, in a folder or an archive, it is a rejection. `columns` is the setting of that name.
    """
    options = options or ReadOptions()
    if columns:
        options = replace(options, columns=columns)
    unpacker = Unpacker()
    total = 0
    number = 0  # Of the records read in the present member.
    held: list[Rejection] = []  # Until a record shows that the whole is worth reading.
    try:
        for member in unpacker.members(path):
            if isinstance(member, Damage):
                held.append(Rejection(Place(member.name, number + 1), member.cause, b""))
            else:
                number = 0
                try:
                    for item in read_member(member, options):
                        if progress and total % 200 == 0:
                            progress(unpacker.done)
                        if held:
                            yield from held
                            held.clear()
                        total += 1
                        number += 1
                        yield item
                    if member.alone and not number:
                        raise NotMarc(notice("no_record_found"))
                except NotMarc as error:
                    held.append(Rejection(Place(member.name, 1), error.cause, b""))
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror or error}") from error
    if not total:
        name, cause = (held[0].place.file, held[0].cause) if held else (str(path), notice("no_record_found"))
        empty = cause in (notice("no_record_found"), notice("empty_file"))
        raise (NoRecords if empty else InputError)(located(name, cause))
    yield from held


def read_member(member: Member, options: ReadOptions) -> Iterator[Reading | Rejection]:
    """The records of one plain file. Raises `NotMarc`, before reading any of it, if it is something else."""
    if options.container == "table" or (not options.container and table.sniff(member.head, options)):
        return table.read(member.stream, member.name, options)
    container = options.container or container_of(member.head, options.encoding)
    if container == "iso2709" and (wide := wide_encoding(member.head)):  # Saved again by a text editor.
        narrow = codecs.EncodedFile(member.stream, "utf-8", wide, "replace")
        return reader(container)(cast(BinaryIO, narrow), member.name, None)
    return reader(container)(member.stream, member.name, options.encoding)
