"""What readers take and what they yield."""

from msgspec import Struct

from indexer.marc.record import MarcRecord
from indexer.support.i18n import _


class ReadOptions(Struct, frozen=True):
    """Overrides for what is otherwise detected from the content."""

    container: str | None = None
    encoding: str | None = None
    columns: dict[str, str] = {}
    """The meaning of a spreadsheet's columns, by header."""


class Place(Struct, frozen=True):
    file: str
    number: int
    """The record's rank in the file, from 1."""
    byte: int | None = None
    line: int | None = None


class Reading(Struct):
    record: MarcRecord
    place: Place
    repairs: tuple[str, ...] = ()
    """What was wrong and has been mended."""
    columns: tuple[tuple[str, str], ...] = ()
    """With the first record of a spreadsheet, the header and the role of each column."""


class Rejection(Struct):
    place: Place
    cause: str
    data: bytes
    id: str = ""


def spoken_place(place: Place) -> str:
    if place.line is not None:
        return _(
            "%(file)s, record %(number)s (line %(line)s)",
            file=place.file,
            number=place.number,
            line=place.line,
        )
    if place.byte is not None:
        return _(
            "%(file)s, record %(number)s (byte %(byte)s)",
            file=place.file,
            number=place.number,
            byte=place.byte,
        )
    return _("%(file)s, record %(number)s", file=place.file, number=place.number)
