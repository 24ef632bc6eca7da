"""A record as a catalogue stores it: whole, so that any later release can export it or index it again."""

from hashlib import blake2b

import msgspec

Holding = tuple[str, list[tuple[str, str]]]
"""A MARC holdings record: its leader and its fields."""


class Enrichment(msgspec.Struct, omit_defaults=True):
    """What one of the library's additions changes in a record."""

    fields: list[tuple[str, str]]
    replaced: list[tuple[str, str]] = []
    """The record's own fields that give way."""
    tree: list[str] = []
    """The table as 359 would have it, if `fields` cannot tell its levels and pages."""


class Source(msgspec.Struct):
    """One record, with its id, the name of its profile, and its holdings records."""

    id: str
    profile: str
    leader: str
    fields: list[tuple[str, str]]
    """As in `marc.record.Packed`, and as the library's system gave them: no addition is ever among them."""
    epoch: int = 0
    """When its content last changed in this catalogue: see `revisions`."""
    # What is unset is not encoded, and leaves the digest alone.
    system: str | msgspec.UnsetType = msgspec.UNSET
    """The layout of its copies, if it was forced."""
    holdings: list[Holding] | msgspec.UnsetType = msgspec.UNSET
    added: Enrichment | msgspec.UnsetType = msgspec.UNSET
    """Derived from the library's additions, and made again whenever the record is built."""

    def enriched_fields(self) -> list[tuple[str, str]]:
        """The record's fields with what the library has added, each added field at the place of its tag."""
        if not self.added:
            return self.fields
        fields = [field for field in self.fields if field not in self.added.replaced]
        for new in self.added.fields:
            earlier = (place for place in reversed(range(len(fields))) if fields[place][0] <= new[0])
            fields.insert(next(earlier, -1) + 1, new)
        return fields


def holding_number(holding: Holding, tag: str = "001") -> str:
    """A holdings record's own number or, with tag 004, that of its title."""
    return "".join(filter(str.isprintable, next((data for found, data in holding[1] if found == tag), ""))).strip()


class _Identified(msgspec.Struct):
    id: str


def source_id(data: bytes) -> str:
    """The id of an encoded source, without decoding the rest."""
    return _decode_id(data).id


_decode_id = msgspec.msgpack.Decoder(_Identified).decode
encode_source = msgspec.msgpack.Encoder().encode
decode_source = msgspec.msgpack.Decoder(Source).decode


def digested(source: Source) -> tuple[bytes, bytes]:
    """A source's encoding and a digest of it. Its epoch is cleared first, so that only content counts."""
    source.epoch = 0
    data = encode_source(source)
    return data, blake2b(data, digest_size=8).digest()


def with_epoch(data: bytes, epoch: int) -> bytes:
    """The encoding that `digested` gave, with an epoch."""
    return encode_source(msgspec.structs.replace(decode_source(data), epoch=epoch)) if epoch else data
