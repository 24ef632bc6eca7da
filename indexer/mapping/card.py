"""What a list of results needs of a record, so that a hit is shown and explained without mapping it again."""

import msgspec

from indexer.mapping.description import Copy, Description, Relation
from indexer.text.identifiers import spellings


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


def to_card(description: Description, fields: dict[str, list[str]], columns: dict[str, list[str]]) -> Card:
    """The card of a record, from its description and from the fields and columns that it is indexed with."""
    call_numbers: dict[str, int] = {}  # Each with its place.
    copies = [
        (copy.library, copy.status, call_numbers.setdefault(copy.call_number, len(call_numbers)))
        for copy in description.items
    ]
    first_call_number, *other_call_numbers = call_numbers or [""]
    isbns = (spelling for isbn in description.standard_numbers("isbn") for spelling in spellings(isbn))
    entry_places, entries_with_info = _entry_places(description)
    return Card(
        id=description.id,
        title=description.title,
        year=description.year,
        last_year=description.last_year,
        authors=description.authors,
        type=description.type,
        publication=description.publishers[0] if description.publishers else "",
        series=fields["series"][0] if description.series else "",
        availability=list(dict.fromkeys(columns.get("availability", ()))),
        call_number=first_call_number,
        cover=description.cover,
        isbn=next(isbns, None),
        work=columns["work"][0],
        english="eng" in description.facets.get("language", ()),
        fields=fields,
        entries=entry_places,
        informed=entries_with_info,
        subjects=[heading.text for heading in description.subjects + description.genres],
        other_call_numbers=other_call_numbers,
        system_number=description.system_number,
        copies=list(dict.fromkeys(copies)),
        numbers=columns["number"],
        ties=description.ties,
    )


def _entry_places(description: Description) -> tuple[list[tuple[str | None, int, str | None]], list[int]]:
    """A card's `entries` and `informed`: where each contents entry is, and the numbers of those with an `info`."""
    places, with_info = [], []
    for table in description.contents:
        for entry, parents in table.walk():
            places.append((entry.page, parents[-1].number if parents else 0, table.volume))
            if entry.info:
                with_info.append(entry.number)
    return places, with_info
