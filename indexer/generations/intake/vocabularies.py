"""Puts vocabularies in a draft: compiled for searching, and as read, so that they can be compiled again."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import msgspec
import zstandard

from indexer.engine.interface import STATEMENTS, Sources
from indexer.engine.manifest import Manifest, Origin
from indexer.generations.building.build import Build
from indexer.mapping.profile import Profile
from indexer.support.durable import checksum
from indexer.vocabulary.compile import Compiler
from indexer.vocabulary.lookup import TABLE
from indexer.vocabulary.model import Assertion, Concept, Problem, StatedReference

OWN_FILE = "references.txt"
"""The library's own see-references, as a typed list in the catalogue's folder. Every build reads it."""
FROM_EXPORT = "(export)"
_BATCH = 1000


@dataclass
class Input:
    """A vocabulary given to a build: where it comes from, and what it states."""

    origin: Origin
    statements: Iterable[Assertion]


def file_checksum(path: Path) -> list[int] | None:
    """A file's checksum, or None if it cannot be read."""
    try:
        return checksum(path) if path.is_file() else None
    except OSError:
        return None


def from_files(paths: Sequence[Path], profiles: dict[str, Profile]) -> list[Input]:
    """The vocabularies in these files, which are read as their statements are asked for."""
    from indexer.mapping.authorities import read_authorities
    from indexer.vocabulary.dumps import dump_credit
    from indexer.vocabulary.files import read_vocabulary

    read_marc = partial(read_authorities, profiles=profiles)
    return [
        Input(
            Origin(path.name, str(path.absolute()), file_checksum(path), dump_credit(path)),
            read_vocabulary(path, read_marc),
        )
        for path in paths
    ]


def stored(index: Sources) -> list[Input]:
    """The vocabularies that a generation was given."""
    return [Input(origin, _statements(index, number)) for number, origin in enumerate(index.manifest.vocabularies)]


def _statements(index: Sources, number: int) -> Iterator[Assertion]:
    for key, data in index.table(STATEMENTS).scan(f"{number:04}"):
        if int(key[:4]) != number:
            return
        yield from msgspec.msgpack.decode(zstandard.decompress(data), type=list[Concept | StatedReference])


def put_vocabulary(build: Build, inputs: Sequence[Input], own: Path) -> Manifest:
    """Put the vocabularies and the library's `own` references in the draft, and return a manifest that lists them."""
    build.progress("vocabulary", 0, 0)
    compiler = Compiler(lambda problem: build.report.warn(problem.where, problem.message))
    batches: list[tuple[str, bytes]] = []
    for number, given in enumerate(inputs):
        stream = iter(given.statements)
        while batch := list(islice(stream, _BATCH)):
            kept = [statement for statement in batch if not isinstance(statement, Problem)]
            batches.append((f"{number:04}{len(batches):08}", zstandard.compress(msgspec.msgpack.encode(kept))))
            compiler.add(batch)
    if own_checksum := file_checksum(own):
        from indexer.files.sheets import text_lines
        from indexer.vocabulary.lists import read_list

        compiler.add(read_list(text_lines(own.read_bytes(), own.name, partial(build.report.warn, own.name)), own.name))
    build.draft.put_table(STATEMENTS, batches)
    build.draft.put_table(TABLE, compiler.table())
    build.report.concepts = len(compiler.concepts)
    origins = [given.origin for given in inputs]
    return Manifest(vocabularies=origins, own_references=own_checksum, concepts=len(compiler.concepts))
