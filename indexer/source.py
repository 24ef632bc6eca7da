"""A record as a catalogue stores it: whole, so that any later release can export it or index it again."""

from hashlib import blake2b

import msgspec

Holding = tuple[str, list[tuple[str, str]]]
"""A MARC holdings record: its leader and its fields."""


class Source(msgspec.Struct):
    """One record, with its id, the name of its profile, and its holdings records."""

    id: str
    profile: str
    leader: str
    fields: list[tuple[str, str]]
    """As in `marc.record.Packed`."""
    epoch: int = 0
    """When its content last changed in this catalogue: see `revisions`."""
    # What is unset is not encoded, and leaves the digest alone.
    system: str | msgspec.UnsetType = msgspec.UNSET
    """The layout of its copies, if it was forced."""
    holdings: list[Holding] | msgspec.UnsetType = msgspec.UNSET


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
