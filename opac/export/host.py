"""The journal or the book that an article or a chapter is in, and where in it."""

import re
from dataclasses import dataclass

from indexer.mapping.description import Description, Relation, Series

_PAGES = re.compile(r"(?i)(?<![\w.])(?:pp?|pages?|s)(?:\. ?| )\[?([a-z]?\d+)\]?(?: ?[-–] ?\[?([a-z]?\d+)\]?)?")
"""As in "p. 12-20" or "S. [12]": the first page, and perhaps the last."""
_VOLUME = re.compile(r"(?i)(?<![\w.])(?:vol|volume|v|t|tome|bd|band|jg)(?:\. ?| )(\d+(?:[-/]\d+)?|(?-i:[IVXLC]+\b))")
"""As in "vol. 3", "Bd. 3/4" or "t. IV"."""
_ISSUE = re.compile(
    r"(?i)(?<![\w.])(?:n ?[°º]|no|nr|num|numéro|issue|fasc|heft|h(?=\.)|n(?=\.))s?\.? ?(\d+(?:[-/]\d+)?)"
)
"""As in "n° 5", "no. 5-6" or "Heft 5"."""
_UNLABELLED = re.compile(r", \(?(\d+)(?: ?\((\d{1,3})\))?")
"""As in ", 12" or ", 12 (3)"."""
_YEAR = re.compile(r"(?<![\d-])(?:1[5-9]|20)\d\d(?!\d)")
_ISSN = re.compile(r"(?i)(?:ISSN )?(\d{4}-\d{3}[\dX])\W*")
_ISBN = re.compile(r"(?i)(?:ISBN )?(97[89](?:-?\d){10}|\d{1,5}-\d{1,7}-\d{1,7}-[\dX]|\d{9}[\dX])(?:\W.*)?")


@dataclass(frozen=True)
class Host:
    """A journal or a book, and the place of an article or a chapter in it. An unknown part is empty."""

    title: str = ""
    is_book: bool = False
    volume: str = ""
    issue: str = ""
    pages: str = ""
    """`12-20`, or `12`."""
    year: str = ""
    isbn: str = ""
    issn: str = ""


def host_of(record: Description) -> Host:
    """The host of a record, or an empty `Host` if it names none.

    UNIMARC may name the journal as a set (461) and the issue as the host (463). MARC 21 has both in 773.
    """
    link = _host_link(record)
    journal = _journal_named_as_set(record)
    if not link.title and not journal:
        return Host()
    title, numbering = _title_and_numbering(link, journal)
    numbering_without_pages = _PAGES.sub("", numbering)
    volume, issue = _volume_and_issue(numbering_without_pages)
    issn = _first_number(_ISSN, link)
    isbn = _first_number(_ISBN, link) or next(iter(record.standard_numbers("isbn")), "")
    has_author_and_no_issue = bool(link.author) and not issue
    is_book = not issn and (bool(isbn) or has_author_and_no_issue)
    # The set of a book is its series, and not the host.
    if journal and not (is_book and title):
        title = journal.title
    elif not title:
        title = link.title
    return Host(
        title=title,
        is_book=is_book,
        volume=volume,
        issue=issue,
        pages=_pages(record, numbering),
        year=_year(numbering_without_pages),
        isbn=isbn,
        issn=issn,
    )


def _host_link(record: Description) -> Relation:
    """The record's link to its host, or an empty link."""
    return next((relation for relation in record.relations if relation.code == "host"), Relation("", ""))


def _journal_named_as_set(record: Description) -> Series | None:
    if record.type != "article":
        return None
    return next((series for series in record.series if series.code == "set"), None)


def _title_and_numbering(link: Relation, journal: Series | None) -> tuple[str, str]:
    """A link such as "Esprit, vol. 3, p. 12-20", cut where its numbers begin. The journal's volume joins them."""
    marks = (pattern.search(link.title) for pattern in (_PAGES, _VOLUME, _ISSUE, _UNLABELLED))
    start = min((mark.start() for mark in marks if mark), default=len(link.title))
    title = link.title[:start].rstrip(" ,.;:(-–")
    journal_volume = journal.volume if journal else ""
    numbering = f"{link.title[start:]}, {journal_volume}"
    if journal and link.title.isdigit():  # The link holds only the number of the issue.
        numbering = f", {link.title}{numbering}"
    return title, numbering


def _volume_and_issue(numbering: str) -> tuple[str, str]:
    """The volume and the issue. Without labels, "12 (3)" gives both, and "12" is an issue unless it is a year."""
    volume = _first_group(_VOLUME, numbering)
    issue = _first_group(_ISSUE, numbering)
    if volume or issue:
        return volume, issue
    unlabelled = _UNLABELLED.search(numbering)
    if not unlabelled or _YEAR.fullmatch(unlabelled[1]):
        return "", ""
    first, in_brackets = unlabelled.groups()
    return (first, in_brackets) if in_brackets else ("", first)


def _pages(record: Description, numbering: str) -> str:
    """The pages that the numbering gives, or else those that the record's own extent begins with."""
    extent = " ".join(area.text for area in record.areas if not area.code)
    pages = _PAGES.search(numbering) or _PAGES.match(extent)
    return "-".join(filter(None, pages.groups())) if pages else ""


def _year(numbering: str) -> str:
    """The first year in the numbering. An issue's number, such as "no 1984", is not one."""
    year = _YEAR.search(_ISSUE.sub("", numbering))
    return year[0] if year else ""


def _first_number(pattern: re.Pattern[str], link: Relation) -> str:
    """The first of a link's standard numbers that has this form."""
    for number in link.numbers:
        if found := pattern.fullmatch(number):
            return found[1]
    return ""


def _first_group(pattern: re.Pattern[str], text: str) -> str:
    found = pattern.search(text)
    return found[1] if found else ""
