"""What a list of results needs of a record, so that a hit is shown and explained without mapping it again."""

import msgspec


class Card(msgspec.Struct, array_like=True, gc=False):
    """A record's summary in the index. It is stored as an array, so a new attribute goes last, with a default."""

    id: str
    title: str
    year: int | None
    authors: list[str]
    type: str
    publication: str
    series: str
    availability: list[str]
    call_number: str
    cover: str | None
    isbn: str | None
    work: str
    english: bool
    fields: dict[str, list[str]]
    """The indexed text. `toc` has every entry's title, then the `info` of some."""
    entries: list[tuple[str | None, int, str | None]]
    """For each contents entry: its page, its parent's number or 0, its volume."""
    informed: list[int]
    """The numbers of the entries that have an `info`."""
    subjects: list[str]
    """Subject and genre headings in their preferred forms."""
    other_call_numbers: list[str] = []
    system_number: str = ""


encode_card = msgspec.msgpack.Encoder().encode
decode_card = msgspec.msgpack.Decoder(Card).decode
