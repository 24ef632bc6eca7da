"""Tells whether a record describes the book that an addition was made for.

Record numbers are given out again, and the volumes of a work may share an ISBN, so neither is enough alone.
In doubt the answer is no: an orphan is listed for a librarian, while a table on the wrong book goes unnoticed.
"""

from difflib import SequenceMatcher
from enum import IntEnum

from msgspec import Struct

from indexer.text.identifiers import NUMBER, spellings
from indexer.text.numerals import NUMBERING, volume_number
from indexer.text.words import words

_MISPRINT = 0.9
"""Two titles that are at least this alike differ by a misprint."""


class Book(Struct, frozen=True, omit_defaults=True):
    """What tells one book from another."""

    title: str
    isbns: tuple[str, ...] = ()
    """As `isbn_key` spells them, in order."""
    volume: str = ""
    """Its number in a set, beside its ISBN or, failing those, in a collection."""
    author: str = ""
    year: str = ""
    kind: str = "a"
    """Position 6 of the leader, which tells a text from its recording."""


class Home(Struct, frozen=True, omit_defaults=True):
    """The record on which an addition was last seen."""

    record_id: str
    book: Book
    siblings: tuple[Book, ...] = ()
    """The other books that had one of its ISBNs when the addition was made."""


class Likeness(IntEnum):
    """Why a record is taken for an addition's book. The lower, the surer."""

    UNCHANGED = 0
    SAME_NUMBER_ISBN_AND_TITLE = 1
    RENUMBERED = 2
    SAME_ISBN_AND_TITLE = 3
    SAME_NUMBER_AND_ISBN = 4
    SAME_ISBN_AND_CLOSE_TITLE = 5
    SAME_NUMBER_AND_DESCRIPTION = 6


def isbn_key(text: str) -> str:
    """The ISBN in a text as thirteen digits, whichever length it has there. Empty if there is none."""
    found = NUMBER.search(text)
    lengths = spellings(found[0]) if found else []
    return next((one for one in lengths if len(one) == 13 and one.startswith(("978", "979"))), "")


def likeness(home: Home, record_id: str, book: Book) -> Likeness | None:
    """Why this record is the book that was at `home`, or None if it may be another."""
    known = home.book
    has_same_number = record_id == home.record_id
    if has_same_number and book == known:
        return Likeness.UNCHANGED
    if _is_another_volume(known, book):
        return None
    if _marks(book) != _marks(known) and _marks(book) in map(_marks, home.siblings):
        return None
    if set(known.isbns) & set(book.isbns):
        return _likeness_with_isbn(home, book, has_same_number)
    if known.isbns and book.isbns:
        return None
    return Likeness.SAME_NUMBER_AND_DESCRIPTION if has_same_number and _is_described_alike(known, book) else None


def _likeness_with_isbn(home: Home, book: Book, has_same_number: bool) -> Likeness | None:
    """The likeness of a record that shares an ISBN with the book."""
    known = home.book
    if set(known.isbns) - set(book.isbns) and set(book.isbns) - set(known.isbns):
        return None  # They share the ISBN of their set, and each has its own.
    if words(known.title) == words(book.title):
        if has_same_number:
            return Likeness.SAME_NUMBER_ISBN_AND_TITLE
        return Likeness.RENUMBERED if book == known else Likeness.SAME_ISBN_AND_TITLE
    has_close_title = _is_misprint(known.title, book.title) or _one_holds_the_other(known.title, book.title)
    if has_same_number and (has_close_title or not (home.siblings or _differ(known.author, book.author))):
        return Likeness.SAME_NUMBER_AND_ISBN
    if has_close_title and _numbers(known.title) == _numbers(book.title):
        return Likeness.SAME_ISBN_AND_CLOSE_TITLE
    return None


def _is_described_alike(known: Book, book: Book) -> bool:
    """Whether the descriptions agree well enough to do without an ISBN."""
    if (known.author, known.kind) != (book.author, book.kind) or _differ(known.year, book.year):
        return False
    if words(known.title) == words(book.title):
        return bool(words(known.title))
    has_author_and_year = bool(known.author and known.year and book.year)
    has_same_numbers = _numbers(known.title) == _numbers(book.title)
    return has_author_and_year and has_same_numbers and _is_misprint(known.title, book.title)


def _is_another_volume(known: Book, book: Book) -> bool:
    return _differ(known.volume, book.volume) or _differ(_numbers(known.title), _numbers(book.title))


def _marks(book: Book) -> tuple[object, ...]:
    """What tells apart the books that share an ISBN."""
    return words(book.title), book.volume, book.isbns


def _differ(one: object, other: object) -> bool:
    """Whether both are known, and are not the same."""
    return bool(one and other and one != other)


def _numbers(title: str) -> list[int | None]:
    return [volume_number(number) for number in NUMBERING.findall(title)]


def _is_misprint(one: str, other: str) -> bool:
    return SequenceMatcher(None, " ".join(words(one)), " ".join(words(other))).ratio() >= _MISPRINT


def _one_holds_the_other(one: str, other: str) -> bool:
    """Whether a title only adds words to the other, as a subtitle does."""
    shorter, longer = sorted((set(words(one)), set(words(other))), key=len)
    return bool(shorter) and shorter <= longer
