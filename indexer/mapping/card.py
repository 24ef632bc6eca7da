"""What a list of results needs of a record, so that a hit is shown and explained without mapping it again."""

import msgspec

from indexer.mapping.description import Copy, Relation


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
    copies: list[tuple[str, str, int]] | None = None
    """Each distinct copy: its branch, its status, and which of the call numbers is its own. Earlier releases wrote
    cards without them."""
    numbers: list[str] = []
    """The keys by which other records may name it."""
    ties: list[Relation] = []
    last_year: int | None = None

    def listed_copies(self) -> list[Copy] | None:
        """The copies, each with its branch, call number and status, or None if the card is too old to say."""
        if self.copies is None:
            return None
        call_numbers = [self.call_number, *self.other_call_numbers]
        return [Copy(library, "", call_numbers[place], status) for library, status, place in self.copies]


encode_card = msgspec.msgpack.Encoder().encode
decode_card = msgspec.msgpack.Decoder(Card).decode
