"""What the readers of printed tables take and give."""

from msgspec import Struct, field

MAX_LEVELS = 8
"""As many as field 359 has."""


class Line(Struct):
    """A run of text on one baseline, and where it stands. A wide gap may part one printed line into several.

    Positions grow rightwards and downwards, in any unit that is the same for all the lines of a page.
    """

    text: str
    left: float
    right: float
    top: float
    bottom: float
    sheet: int = 0
    """Which page or picture it is on, from 0."""
    confidence: float = 1.0
    """How sure recognition is of the text, from 0 to 1."""
    is_bold: bool = False


class TableEntry(Struct, omit_defaults=True):
    """One entry of a table of contents."""

    title: str
    page: str | None = None
    info: str | None = None
    """Its author."""
    children: list["TableEntry"] = field(default_factory=list)
    doubtful: bool = False
    """Whether somebody should check how it was read."""


class Table(Struct, omit_defaults=True):
    """The table of contents of one volume."""

    entries: list[TableEntry]
    volume: str | None = None
