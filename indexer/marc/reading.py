"""What readers take and what they yield."""

from msgspec import Struct

from indexer.marc.record import MarcRecord
from indexer.marc.tabulated import Line
from indexer.support.notices import Message, Notice, notice


class ReadOptions(Struct, frozen=True):
    """Overrides for what is otherwise detected from the content."""

    container: str | None = None
    encoding: str | None = None
    columns: dict[str, str] = {}
    """The meaning of a spreadsheet's columns, by header."""


class Place(Struct, frozen=True):
    """Where a record is in its file."""

    file: str
    number: int
    """The record's rank in the file, from 1."""
    byte: int | None = None
    line: int | None = None

    def as_notice(self) -> Notice:
        """The place as a message: the file, the record's rank, and its line or byte if known."""
        if self.line is not None:
            return notice("record_at_line", file=self.file, number=self.number, line=self.line)
        if self.byte is not None:
            return notice("record_at_byte", file=self.file, number=self.number, byte=self.byte)
        return notice("record_in_file", file=self.file, number=self.number)


class Reading(Struct):
    """A record that was read, and where."""

    record: MarcRecord
    place: Place
    repairs: tuple[Notice, ...] = ()
    """What was wrong and has been mended."""
    columns: tuple[tuple[str, str], ...] = ()
    """With the first record of a spreadsheet, the header and the role of each column."""
    remarks: tuple[Notice, ...] = ()
    """With the first record of a spreadsheet, what was done with its other tables and what it hides."""
    lines: list[Line] = []
    """The rows that the record was made from, if it comes from a spreadsheet."""


class Rejection(Struct):
    """A record that could not be read: where, why, its bytes, and its id if one was found."""

    place: Place
    cause: Message
    data: bytes
    id: str = ""


class Unreadable(ValueError):
    """A reader cannot recover the record that it is on. Its `cause` says why."""

    def __init__(self, cause: Notice) -> None:
        super().__init__(cause)
        self.cause = cause


def spoken_place(place: Place) -> str:
    """The place as text in the present language, for what stores it as text."""
    return str(place.as_notice())
