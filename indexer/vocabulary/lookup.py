"""A compiled vocabulary, read from its table."""

from collections.abc import Iterator, Sequence

import msgspec

from indexer.engine.interface import Table
from indexer.text.identifiers import record_number
from indexer.text.keys import heading_key
from indexer.vocabulary.model import CompiledReference, Concept, Kind

TABLE = "vocabulary"

_concept = msgspec.msgpack.Decoder(Concept).decode
_compiled = msgspec.msgpack.Decoder(list[CompiledReference]).decode
_forms = msgspec.msgpack.Decoder(list[str]).decode
_link = msgspec.msgpack.Decoder(tuple[str, str]).decode


class Vocabulary:
    def __init__(self, table: Table) -> None:
        self._table = table
        self.empty = next(table.scan(), None) is None

    def concept(self, label: str, kind: Kind = "subject") -> Concept | None:
        return next(iter(self.concepts([label], kind)), None)

    def concepts(self, labels: Sequence[str], kind: Kind = "subject") -> list[Concept]:
        """Those that exist."""
        return list(map(_concept, self._table.get([f"c{kind[0]}{heading_key(label)}" for label in labels]).values()))

    def compiled(self, loose_keys: Sequence[str]) -> dict[str, list[CompiledReference]]:
        found = self._table.get([f"f{key}" for key in loose_keys]) if not self.empty else {}
        return {key[1:]: _compiled(value) for key, value in found.items()}

    def linked(self, link: str) -> tuple[str, str] | None:
        """The kind and preferred form that a `CODE:NUMBER` link names. `$9` holds the authority's 001."""
        code, _, number = link.partition(":")
        found = self._table.get([f"i{number}" if code == "9" else f"n{record_number(number)}"])
        return _link(found.popitem()[1]) if found else None

    def forms_leading_to(self, label: str) -> list[str]:
        """The rejected forms of a heading, of whatever kind."""
        return [form for value in self._table.get([f"t{heading_key(label)}"]).values() for form in _forms(value)]

    def rejected_forms(
        self, kind: Kind, start: str, backwards: bool = False
    ) -> Iterator[tuple[str, list[CompiledReference]]]:
        """Heading keys in filing order, each with where its form leads."""
        prefix = f"r{kind[0]}"
        for key, value in self._table.scan(prefix + start, backwards):
            if not key.startswith(prefix):
                return
            yield key[2:], _compiled(value)
