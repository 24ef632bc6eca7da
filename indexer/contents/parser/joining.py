"""Rows become entries: wrapped rows are joined, and authors go with their titles."""

import re
from collections import Counter

from msgspec import Struct
from msgspec.structs import replace

from indexer.contents.model import TableEntry
from indexer.contents.parser import authors
from indexer.contents.parser.numbering import BULLET, Numbering, is_only_a_number, numbering_of
from indexer.contents.parser.rows import Row
from indexer.contents.parser.wording import LABEL_RANKS, LINKING_WORDS, is_outer_title, key

_SURE_CONFIDENCE = 0.9
_FULL_SHARE = 0.8
"""Of the width of a column, what a row and the next word must fill for that word to have been pushed down."""
_LEAST_FULL_CHARACTERS = 45
_NARROWEST_COLUMN = 30
"""In characters, where no column of pages shows the margin."""
_NEAR = 2
_OTHER_SIZE = 1.15
_MOST_ROWS = 12
_DITTO = re.compile(r"[—–»] (?:[IVXL]+|\d+)\.")
_CUT_WORD = re.compile(r"[^\W\d_][-‐¬]$")


class Draft(Struct):
    """An entry while it is put together from its rows."""

    rows: list[Row]
    title: str
    numbering: Numbering | None
    page: str | None = None
    author: str = ""
    is_doubtful: bool = False

    @property
    def has_leader(self) -> bool:
        """Whether dots lead from it to its page."""
        return any(row.has_leader for row in self.rows)

    def entry(self) -> TableEntry:
        """The finished entry, with no children yet."""
        is_bulleted = self.numbering and self.numbering.style == BULLET
        title = self.title.partition(" ")[2] if is_bulleted else self.title
        is_unsure = any(row.is_doubtful or row.confidence < _SURE_CONFIDENCE for row in self.rows)
        author = authors.without_by(self.author).strip(" ,:") or None
        return TableEntry(title, self.page, author, doubtful=self.is_doubtful or is_unsure or "\ufffd" in title)


class _Habits:
    """What the whole table shows of the way it is set."""

    def __init__(self, rows: list[Row]) -> None:
        self.has_pages = 5 * sum(row.page is not None for row in rows) > len(rows)
        self.mostly_capitalised = 2 * sum(row.text[:1].islower() for row in rows) < len(rows)
        self.longest = max(len(row.text) for row in rows)
        self.margins: dict[tuple[int, int], tuple[float, float]] = {}
        self.paged: Counter[str] = Counter()
        self.unpaged: Counter[str] = Counter()
        for row in rows:
            left, right = self.margins.get(row.block, (row.left, row.right))
            self.margins[row.block] = min(left, row.left), max(right, row.right)
            if numbering := numbering_of(row.text):
                (self.paged if row.page else self.unpaged)[numbering.style] += 1
        at_margin = [self.margins[row.block][1] - row.right < _NEAR for row in rows if row.page]
        self.is_justified = 2 * sum(at_margin) > len(at_margin)
        numbered = self.paged.total() + self.unpaged.total()
        self.mostly_numbered = 5 * numbered > 2 * len(rows)

    def is_full(self, row: Row, below: Row) -> bool:
        """Whether the first word of the row below would not have fitted on this one."""
        word = len(below.text.partition(" ")[0]) + 1
        left, right = self.margins[row.block]
        reach = row.right + word * (row.right - row.left) / max(len(row.text), 1)
        is_long = len(row.text) >= _LEAST_FULL_CHARACTERS and len(row.text) + word >= _FULL_SHARE * self.longest
        shows_its_margin = self.is_justified or (self.has_pages and len(row.text) >= _NARROWEST_COLUMN)
        return is_long or (shows_its_margin and reach - left >= _FULL_SHARE * (right - left))

    def never_has_a_page(self, numbering: Numbering | None) -> bool:
        """Whether this is a label that the table always prints without a page, as it may its parts."""
        if numbering is None or numbering.rank is None:
            return False
        return self.unpaged[numbering.style] > 1 and not self.paged[numbering.style] and not self.is_justified

    def expects_a_page(self, numbering: Numbering | None) -> bool:
        """Whether the titles numbered in this style mostly have their page on their first row."""
        return numbering is not None and self.paged[numbering.style] >= self.unpaged[numbering.style]


def drafts_of(rows: list[Row]) -> list[Draft]:
    """The entries that the rows make, in order."""
    if not rows:
        return []
    rows = _without_dittos(rows)
    habits = _Habits(rows)
    author_ranks = authors.author_rows(rows)
    authors_first = authors.authors_come_first(rows, author_ranks)
    drafts: list[Draft] = []
    for rank, row in enumerate(rows):
        last = drafts[-1] if drafts else None
        if rank in author_ranks:
            if last is None or _opens_an_entry(last, row, authors_first):
                last = Draft([], "", None)
                drafts.append(last)
            last.author = _joined(last.author, row.text)
        elif last and _continues(last, row, habits, is_closed=_is_signed(last, authors_first)):
            last.title = _joined(last.title, row.text)
        else:
            last = Draft([], row.text, None)
            drafts.append(last)
        last.rows.append(row)
        last.page = last.page or row.page
        last.numbering = numbering_of(last.title)
    return _finished(drafts, habits)


def _without_dittos(rows: list[Row]) -> list[Row]:
    """The rows with the last label written out where a dash repeats it, as in `— II. Les Romains`."""
    written = []
    label = ""
    for row in rows:
        numbering = numbering_of(row.text)
        if numbering and numbering.rank is not None:
            first_word = row.text.split()[0]
            label = first_word if key(first_word) in LABEL_RANKS else ""
        written.append(replace(row, text=label + row.text[1:]) if label and _DITTO.match(row.text) else row)
    return written


def _is_signed(draft: Draft, authors_first: bool) -> bool:
    """Whether an entry has ended with its author."""
    return bool(draft.author) and not authors_first


def _opens_an_entry(last: Draft, author: Row, authors_first: bool) -> bool:
    """Whether a row of authors belongs to the title below it. An editorial is signed under its title in any table."""
    if author.page and last.page:
        return True
    return authors_first and bool(last.title) and not (author.page and is_outer_title(last.title))


def _continues(draft: Draft, row: Row, habits: _Habits, is_closed: bool) -> bool:
    """Whether a row carries on the entry above it."""
    above = draft.rows[-1]
    if (draft.page and row.page) or len(draft.rows) >= _MOST_ROWS:
        return False
    if not draft.title or not row.text:
        return True
    if is_closed or (above.has_leader and not draft.page):
        return False
    numbering = numbering_of(row.text)
    if numbering and not (numbering.style == "1" and _is_unfinished(draft.title)):
        return False
    if _is_unfinished(draft.title) or (row.text[0].islower() and habits.mostly_capitalised):
        return True
    if draft.page:
        return is_only_a_number(draft.title)
    return _is_wrapped(draft, row, habits)


def _is_wrapped(draft: Draft, row: Row, habits: _Habits) -> bool:
    """Whether a title that has no page yet goes on in a row that could also be a title by itself."""
    above = draft.rows[-1]
    if is_only_a_number(draft.title):
        return True
    if above.block != row.block or _is_set_otherwise(above, row) or row.top - above.bottom > 1.2 * above.height:
        return False
    if not habits.has_pages:
        return bool(draft.numbering) and habits.mostly_numbered and _is_a_subtitle(draft, row)
    if habits.never_has_a_page(draft.numbering) and len(above.text) < _LEAST_FULL_CHARACTERS:
        return False
    if is_outer_title(row.text) and not habits.is_full(above, row):
        return False
    return habits.is_full(above, row) or habits.expects_a_page(draft.numbering) or row.text[0] in "(«“"


def _is_a_subtitle(draft: Draft, row: Row) -> bool:
    """Whether, in a numbered table with no pages, a row with no number ends the title above."""
    return draft.rows[-1].text.endswith((".", "?")) and not is_outer_title(row.text)


def _is_set_otherwise(above: Row, row: Row) -> bool:
    """Whether two rows differ in capitals, weight or size, as a heading does from its first entry."""
    is_exact = above.confidence == row.confidence == 1  # Recognition measures sizes too roughly.
    is_larger = is_exact and above.height > _OTHER_SIZE * row.height
    return is_larger or (above.is_bold and not row.is_bold) or (above.text.isupper() and not row.text.isupper())


def _is_unfinished(title: str) -> bool:
    if is_only_a_number(title):
        return False
    last_word = title.rpartition(" ")[2]
    is_linking = (last_word.lower() if title.isupper() else last_word) in LINKING_WORDS
    return is_linking or title.endswith((",", "-", "‐", "¬", "’", "'", "/", "&")) or title.count("«") > title.count("»")


def _joined(start: str, end: str) -> str:
    """Two rows as one text. A hyphen at the break goes, unless it joins two names."""
    if not _CUT_WORD.search(start[-2:]):
        return f"{start} {end}".strip()
    is_compound = end[:1].isupper() and not (start[-2].isupper() and end[:2].isupper())
    return (start if is_compound else start[:-1]) + end


def _finished(drafts: list[Draft], habits: _Habits) -> list[Draft]:
    """The drafts that have a title, with the authors that their titles held, and their doubts."""
    for draft in drafts:
        if not draft.title:
            draft.title, draft.author = draft.author, ""
        elif not draft.author and (parted := authors.author_after(draft.title)):
            draft.title, draft.author = parted
        draft.is_doubtful = not draft.page and habits.expects_a_page(draft.numbering)
    signed = [
        (draft, parted) for draft in drafts if not draft.author and (parted := authors.author_before(draft.title))
    ]
    if len(signed) > 2 and 2 * len(signed) > len(drafts):
        for draft, parted in signed:
            draft.title, draft.author = parted
    return [draft for draft in drafts if draft.title]
