"""Finds the contents pages of a PDF, near its start or its end."""

import re
from collections.abc import Callable
from functools import cache
from itertools import pairwise

from msgspec import Struct

from indexer.contents.limits import BACK_PAGES, FRONT_PAGES, MAX_CONTENTS_PAGES
from indexer.contents.parser import wording
from indexer.contents.parser.numbering import numbering_of
from indexer.contents.parser.rows import lone_number, page_first, page_last
from indexer.contents.pdf.document import Document

_TOP_LINES = 5
_LONGEST_HEADING = 50
_LEAST_PAGES_WITHOUT_HEADING = 4
_LISTED_SHARE = 0.25
_RISING_SHARE = 0.75
_INDEX_LINE = re.compile(r"\d, \d+$")


class _Page(Struct):
    """What the text of a page says of its being a contents page."""

    heading: str | None
    is_another_list: bool
    numbers: list[int]
    """The page numbers that its lines give."""
    lines: int
    leaders: int
    numbered: int

    @property
    def lists_pages(self) -> bool:
        """Whether many of its lines give a page, in rising order."""
        rising = sum(before <= after for before, after in pairwise(self.numbers))
        is_rising = rising >= _RISING_SHARE * (len(self.numbers) - 1) - 1
        is_dense = len(self.numbers) >= max(2, _LISTED_SHARE * self.lines) or 5 * self.leaders >= max(self.lines, 1)
        return is_rising and is_dense and not self.is_another_list


def contents_pages(document: Document) -> range:
    """The indexes of the pages that hold the table: the fullest under a heading, or else the fullest of all."""
    count = len(document)
    page_at = cache(lambda index: _page(document.text(index)))
    best = range(0)
    best_merit = (False, False, 0)
    end = 0
    for index in sorted({*range(min(count, FRONT_PAGES)), *range(max(0, count - BACK_PAGES), count)}):
        page = page_at(index)
        is_a_list = page.lists_pages and len(page.numbers) >= _LEAST_PAGES_WITHOUT_HEADING
        if index < end or not (page.heading or is_a_list):
            continue
        run = _run(page_at, index, end, count)
        end = run.stop
        first = page_at(run.start)
        entries = sum(len(page_at(member).numbers) for member in run)
        gives_pages = any(page_at(member).lists_pages for member in run)
        merit = (gives_pages and first.heading is not None, gives_pages or first.heading is not None, entries)
        if merit > best_merit:
            best, best_merit = run, merit
        if merit[0] and not wording.is_brief_heading(first.heading or ""):
            break
    # A file of a page or two is taken to be the table itself.
    return best or range(count if count <= 2 else 0)


def _run(page_at: Callable[[int], _Page], index: int, earliest: int, count: int) -> range:
    """The pages around this one that carry on the same table."""
    start = index
    while start > max(earliest, index - MAX_CONTENTS_PAGES) and _is_same_table(page_at(start - 1), page_at(start)):
        if not page_at(start - 1).lists_pages or (page_at(start).heading and not page_at(start).numbers):
            break
        start -= 1
    end = index + 1
    while end < min(count, start + MAX_CONTENTS_PAGES) and _is_same_table(page_at(end - 1), page_at(end)):
        end += 1
    return range(start, end)


def _is_same_table(before: _Page, page: _Page) -> bool:
    if not page.lists_pages:
        is_an_outline = 2 * min(page.numbered / max(page.lines, 1), before.numbered / max(before.lines, 1)) > 1
        return is_an_outline and not before.lists_pages
    if not before.numbers or not page.numbers or not before.lists_pages:
        return before.heading is not None
    return _middle(page.numbers) >= _middle(before.numbers)


def _middle(numbers: list[int]) -> int:
    return sorted(numbers)[len(numbers) // 2]


def _page(text: str) -> _Page:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    heading = _heading(lines)
    last = [paged for line in lines if not _INDEX_LINE.search(line[-8:]) and (paged := page_last(line))]
    pages = max([paged.page for paged in last], _other_pages(lines, heading is not None), key=len)
    return _Page(
        heading,
        is_another_list=any(wording.heads_another_list(line) and not page_last(line) for line in lines[:2]),
        numbers=[int(page) for page in pages if page.isdigit()],
        lines=len(lines),
        leaders=sum(paged.has_leader for paged in last),
        numbered=sum(numbering_of(line) is not None for line in lines),
    )


def _heading(lines: list[str]) -> str | None:
    """The line that heads a table, which may be drawn first or last."""
    for line in lines[:_TOP_LINES] + lines[-_TOP_LINES:]:
        if len(line) <= _LONGEST_HEADING and ".." not in line and wording.is_heading(line):
            return line
    return None


def _other_pages(lines: list[str], has_heading: bool) -> list[str]:
    """The pages that come before their titles, or on lines of their own. Bare numbers count only under a heading."""
    first = [paged.page for line in lines if (paged := page_first(line)) and (has_heading or paged.is_set_apart)]
    lone = [number for line in lines if has_heading and (number := lone_number(line))]
    return max(first, lone, key=len)
