"""Takes the page numbers off the rows. A number is a page if it is set apart, or if it keeps the pages in order."""

from itertools import pairwise

from msgspec.structs import replace

from indexer.contents.parser.numbering import is_only_a_number
from indexer.contents.parser.rows import GAP, Paged, Row, lone_number, page_first, page_last, without_leader
from indexer.contents.parser.wording import LINKING_WORDS, is_outer_title

_PAGED_SHARE = 0.3
"""With fewer rows that end in a number, and none set apart, the numbers belong to the titles."""
_LONGEST_STEP = 500
"""From one page to the next. A longer step leads to a year."""
_FIRST_YEAR = 1000


def with_pages(rows: list[Row]) -> list[Row]:
    """The rows with their pages apart from their text, and without leaders."""
    rows = _with_lone_numbers_placed(rows)
    last = [page_last(row.text) for row in rows]
    first = [page_first(row.text) for row in rows]
    pages = first if _pages_come_first(first, last) else _plausible(last)
    orderly = _in_order(pages)
    return [_parted(row, paged, is_in_order) for row, paged, is_in_order in zip(rows, pages, orderly, strict=True)]


def _parted(row: Row, paged: Paged | None, is_in_order: bool) -> Row:
    title, has_leader = (paged.title, paged.has_leader) if paged else without_leader(row.text)
    if paged is None and has_leader and len(row.text) - len(title) <= len(" ..."):
        title, has_leader = row.text, False  # An ellipsis.
    return replace(
        row,
        text=title.replace(GAP, " ").strip(),
        page=(paged.page.lstrip("0") or "0") if paged else None,
        has_leader=has_leader,
        is_doubtful=not is_in_order if paged else has_leader,
    )


def _with_lone_numbers_placed(rows: list[Row]) -> list[Row]:
    """A number alone on a row is the page of the row above, the number of the row below, or else a folio."""
    numbers = [number for row in rows if (number := lone_number(row.text))]
    are_many = len(numbers) > 1 and 5 * len(numbers) >= len(rows)
    open_titles = are_many and bool(lone_number(rows[0].text)) and not lone_number(rows[-1].text)
    placed: list[Row] = []
    waiting = ""
    for row in rows:
        number = lone_number(row.text)
        if not number:
            placed.append(replace(row, text=waiting + row.text))
            waiting = ""
        elif not open_titles and placed and _awaits_its_page(placed[-1], row, are_many):
            placed[-1] = replace(placed[-1], text=placed[-1].text + GAP + number)
        elif are_many or (number.isupper() and placed and placed[-1].sheet == row.sheet):
            waiting = number + GAP
    return placed


def _awaits_its_page(row: Row, number: Row, are_many: bool) -> bool:
    paged = page_last(row.text)
    if row.block != number.block or (paged and paged.is_set_apart):
        return False
    is_just_below = number.top - row.bottom < row.height / 2 and not paged and not number.text.isupper()
    return are_many or is_just_below or without_leader(row.text)[1]


def _pages_come_first(first: list[Paged | None], last: list[Paged | None]) -> bool:
    """Whether the numbers that open rows are pages: they say so, or they rise by leaps where chapters would count."""
    opening = [paged for paged in first if paged]
    closing = [paged for paged in last if paged]
    if len(opening) < 2 or len(opening) <= 2 * sum(paged.is_set_apart for paged in closing):
        return False
    if 2 * sum(paged.is_set_apart for paged in opening) > len(opening):
        return True
    values = [value for paged in opening if (value := _value(paged)) is not None and value < _FIRST_YEAR]
    leaps = sum(after - before > 1 for before, after in pairwise(values))
    return len(opening) > len(closing) and 2 * leaps >= len(opening)


def _plausible(candidates: list[Paged | None]) -> list[Paged | None]:
    """The numbers that are pages, and None for those that end a title, as in `Louis XIV` or `La crise de 1929`."""
    candidates = [paged if paged and (paged.is_set_apart or _may_be_a_page(paged)) else None for paged in candidates]
    has_pages = _has_pages(candidates)
    kept: list[Paged | None] = []
    in_front_matter = True
    for paged, is_in_order in zip(candidates, _in_order(candidates), strict=True):
        if paged and not paged.is_set_apart:
            fits = is_in_order if _value(paged) is not None else in_front_matter
            paged = paged if fits and has_pages else None
        in_front_matter = in_front_matter and not (paged and _value(paged) is not None)
        kept.append(paged)
    return kept


def _has_pages(candidates: list[Paged | None]) -> bool:
    """Whether a table gives pages at all: some are set apart, or many rows end in a number that is not a year."""
    found = [paged for paged in candidates if paged]
    if any(paged.is_set_apart for paged in found):
        return True
    has_years_only = all((_value(paged) or 0) >= _FIRST_YEAR for paged in found)
    return len(found) >= _PAGED_SHARE * len(candidates) and not has_years_only


def _may_be_a_page(paged: Paged) -> bool:
    """Whether a number that only a space parts from its title could be a page."""
    words = paged.title.split()
    if not words or words[-1] in LINKING_WORDS:
        return False
    if paged.page.isupper():
        return is_outer_title(paged.title) and not is_only_a_number(f"{paged.title} {paged.page}")
    return True


def _in_order(pages: list[Paged | None]) -> list[bool]:
    """For each row, whether its page lies between its neighbours', or the numbering starts afresh there."""
    values = {rank: value for rank, paged in enumerate(pages) if paged and (value := _value(paged)) is not None}
    padded = [0, *values.values()]
    orderly = [True] * len(pages)
    for place, (rank, value) in enumerate(values.items()):
        before = padded[place]
        if place + 2 == len(padded):
            is_after_a_stray = place > 1 and padded[place - 1] <= value < before
            orderly[rank] = 0 <= value - before <= _LONGEST_STEP or is_after_a_stray or place == 0
        elif before <= (after := padded[place + 2]):
            orderly[rank] = before <= value <= after
        else:
            orderly[rank] = value <= after or 0 <= value - before <= _LONGEST_STEP
    return orderly


def _value(paged: Paged) -> int | None:
    """The first page of a range, or None for a Roman page."""
    digits = paged.page.replace("–", "-").partition("-")[0]
    return int(digits) if digits.isdigit() else None
