"""Writes one segment: each distinct word is analysed once, and each field is inverted by one sort.

Beside the Whoosh files go the cards, the sources, and a temporary `.part` file, from which `assemble`
makes the generation's word directory and columns.
"""

import secrets
from array import array
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import islice, pairwise
from operator import attrgetter
from pathlib import Path

import numpy as np

from indexer import schema
from indexer.engine.arrays import blocks
from indexer.engine.arrays.lexicon import stem_entries
from indexer.engine.arrays.numbering import Numbering
from indexer.engine.arrays.pack import Array, PackWriter, offsets_of, writing
from indexer.engine.arrays.stored import SAMPLE_SIZE, STORED, StoredWriter, dictionaries
from indexer.engine.arrays.strings import write_list
from indexer.engine.arrays.whoosh_files import SegmentFiles, segment_name
from indexer.engine.interface import Document

_BATCH = 250
_SLICE = 200_000
"""Occurrences encoded at a time, which bounds the temporary arrays."""
_MAX_FIELD_WORDS = 65_535
"""Words of one field of one record past these are not indexed: frequencies take two bytes."""


class _Text:
    """The words of every field as streams of numbers. Number 0 ends a value."""

    def __init__(self) -> None:
        self.numbers = Numbering()
        self.numbers.of_values([{"": [""]}], "")
        self.streams = {name: bytearray() for name in schema.FIELDS}
        self.sizes = {name: array("i") for name in schema.FIELDS}

    def add(self, batch: list[Document]) -> None:
        fields = [document.fields for document in batch]
        for name, stream in self.streams.items():
            numbers, sizes = self.numbers.of_words(fields, name, schema.analyser(name), _MAX_FIELD_WORDS)
            stream += numbers
            self.sizes[name].fromlist(sizes)

    def occurrences(self, name: str, size: int, rank: Array) -> tuple[Array, Iterator[tuple[Array, ...]]]:
        """A field's length in each document, and its (terms, documents, positions) in sorted slices."""
        stream = np.frombuffer(self.streams.pop(name), np.uint32)
        sizes = np.frombuffer(self.sizes[name], np.int32)
        docs = np.arange(size, dtype=np.uint16).repeat(sizes)
        is_word = stream > 0
        steps = np.zeros(len(stream) + 1, np.uint32)
        np.cumsum(np.where(is_word, np.uint8(1), np.uint8(schema.VALUE_GAP)), dtype=np.uint32, out=steps[1:])
        origins = steps[offsets_of(sizes)[:-1]]
        order = is_word.nonzero()[0]
        lengths = np.bincount(docs[order], minlength=size)
        order |= rank[stream[order]] << 32
        order.sort()
        cuts = np.unique(order.searchsorted(order[::_SLICE] >> 32 << 32)).tolist()

        def slices() -> Iterator[tuple[Array, ...]]:
            for start, end in pairwise([*cuts, len(order)]):
                at = order[start:end] & 0xFFFFFFFF
                within = docs[at].astype(np.int64)
                yield order[start:end] >> 32, within, (steps[at] - origins[within]).astype(np.int64)

        return lengths, slices()


class _Columns:
    """The values of every column, as streams of numbers."""

    def __init__(self) -> None:
        self._numbers = {name: Numbering() for name in schema.COLUMNS}
        self._values = {name: bytearray() for name in schema.COLUMNS}
        self._sizes = {name: array("i") for name in schema.COLUMNS}

    def add(self, batch: list[Document]) -> None:
        columns = [document.columns for document in batch]
        for name, numbering in self._numbers.items():
            numbers, sizes = numbering.of_values(columns, name)
            self._values[name] += numbers
            self._sizes[name].fromlist(sizes)

    def write(self, pack: PackWriter) -> None:
        for name in schema.COLUMNS:
            values, rank = self._numbers.pop(name).ranked()
            write_list(pack, f"column.{name}", values)
            pack.add(f"column.{name}.ordinals", rank[np.frombuffer(self._values.pop(name), np.int32)].astype(np.int32))
            pack.add(f"column.{name}.sizes", np.array(self._sizes[name], np.int32))


def write_segment(folder: Path, documents: Iterable[Document]) -> tuple[str, int]:
    """Write the documents as one segment in a folder. Returns its name and its size."""
    name = segment_name(secrets.token_hex(8))
    text, columns, ids = _Text(), _Columns(), list[str]()
    documents = iter(documents)
    batch = list(islice(documents, SAMPLE_SIZE))
    learnt = dictionaries([list(map(attrgetter(kind), batch)) for kind in STORED])
    with ExitStack() as opened:
        writers = {
            kind: StoredWriter(opened.enter_context(writing(folder / (name + ending))), dictionary)
            for (kind, (ending, _place, _kinds)), dictionary in zip(STORED.items(), learnt, strict=True)
        }
        while batch:
            ids += (document.id for document in batch)
            text.add(batch)
            columns.add(batch)
            for kind, writer in writers.items():
                writer.add(map(attrgetter(kind), batch))
            batch = list(islice(documents, _BATCH))
        for writer in writers.values():
            writer.finish()
    with writing(folder / f"{name}.part") as pack, ExitStack() as opened:
        columns.write(pack)
        files = SegmentFiles(folder, name, opened)
        _invert(text, ids, files, pack)
        files.finish(ids)
    return name, len(ids)


def _invert(text: _Text, ids: list[str], files: SegmentFiles, pack: PackWriter) -> None:
    (_end_of_value, *words), rank = text.numbers.ranked()
    size = len(ids)
    lengths = np.zeros((len(schema.FIELDS), size), np.uint16)
    pack.add("rows", b"")
    for name in sorted([*schema.FIELDS, "id"]):
        if name == "id":
            files.add_ids(ids)
            continue
        field = list(schema.FIELDS).index(name)
        lengths[field], slices = text.occurrences(name, size, rank - 1)
        files.start_field(name, lengths[field])
        for occurrences in slices:
            found = blocks.encode(*occurrences)
            starts = files.add_terms(list(map(words.__getitem__, found.terms.tolist())), found)
            fields = np.full(len(starts), field)
            rows = found.terms, fields, found.counts, starts + blocks.HEAD_SIZE, found.sizes - blocks.HEAD_SIZE
            pack.extend("rows", np.column_stack(rows).astype("<u4").tobytes())
    pack.add("lengths", lengths)
    write_list(pack, "words", words)
    stems = [entry for word in map(bytes.decode, words) if word.isalpha() for entry in stem_entries(word)]
    write_list(pack, "stems", sorted(stems))
