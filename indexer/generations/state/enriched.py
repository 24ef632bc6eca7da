"""Which of the library's additions a generation has laid over which records."""

import msgspec

from indexer.engine.interface import ENRICHED, Index


class Laid(msgspec.Struct, frozen=True, array_like=True):
    """The addition that a record has."""

    key: str
    is_outranked: bool
    """Whether the export's own table is shown instead."""


def laid_additions(index: Index) -> dict[str, Laid]:
    """By record id, the addition that each record of a generation has."""
    decode = msgspec.msgpack.Decoder(Laid).decode
    return {record_id: decode(value) for record_id, value in index.table(ENRICHED).scan()}
