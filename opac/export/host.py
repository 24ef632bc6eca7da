"""The journal or the book that an article or a chapter is in, and where in it."""

import re
from dataclasses import dataclass

from indexer.mapping.description import Description, Relation

_PAGES = re.compile(r"(?i)(?<![\w.])(?:pp?|pages?|s)(?:\. ?| )\[?([a-z]?\d+)\]?(?: ?[-–] ?\[?([a-z]?\d+)\]?)?")
_VOLUME = re.compile(r"(?i)(?<![\w.])(?:vol|volume|v|t|tome|bd|band|jg)(?:\. ?| )(\d+(?:[-/]\d+)?|(?-i:[IVXLC]+\b))")
_ISSUE = re.compile(
    r"(?i)(?<![\w.])(?:n ?[°º]|no|nr|num|numéro|issue|fasc|heft|h(?=\.)|n(?=\.))s?\.? ?(\d+(?:[-/]\d+)?)"
)
_BARE = re.compile(r", \(?(\d+)(?: ?\((\d{1,3})\))?")
_YEAR = re.compile(r"(?<![\d-])(?:1[5-9]|20)\d\d(?!\d)")
_ISSN = re.compile(r"(?i)(?:ISSN )?(\d{4}-\d{3}[\dX])\W*")
_ISBN = re.compile(r"(?i)(?:ISBN )?(97[89](?:-?\d){10}|\d{1,5}-\d{1,7}-\d{1,7}-[\dX]|\d{9}[\dX])(?:\W.*)?")


@dataclass(frozen=True)
class Host:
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
    """UNIMARC may name the journal as a set (461) and the issue as the host (463); MARC 21 has both in 773."""
    link = next((relation for relation in record.relations if relation.code == "host"), Relation("", ""))
    whole = next((series for series in record.series if series.code == "set" and record.type == "article"), None)
    if not link.title and not whole:
        return Host()
    marks = (pattern.search(link.title) for pattern in (_PAGES, _VOLUME, _ISSUE, _BARE))
    cut = min((mark.start() for mark in marks if mark), default=len(link.title))
    title, where = link.title[:cut].rstrip(" ,.;:(-–"), f"{link.title[cut:]}, {whole.volume if whole else ''}"
    if whole and link.title.isdigit():
        where = f", {link.title}{where}"
    extent = " ".join(area.text for area in record.areas if not area.code)
    pages = _PAGES.search(where) or _PAGES.match(extent)
    rest = _PAGES.sub("", where)
    volume, issue = _found(_VOLUME, rest), _found(_ISSUE, rest)
    if not (volume or issue) and (bare := _BARE.search(rest)) and not _YEAR.fullmatch(bare[1]):
        volume, issue = (bare[1], bare[2]) if bare[2] else ("", bare[1])
    isbn, issn = (
        next((found[1] for number in link.numbers if (found := pattern.fullmatch(number))), "")
        for pattern in (_ISBN, _ISSN)
    )
    isbn = isbn or next(iter(record.standard_numbers("isbn")), "")
    is_book = not issn and bool(isbn or (link.author and not issue))
    return Host(
        title=whole.title if whole and not (is_book and title) else title or link.title,
        is_book=is_book,
        volume=volume,
        issue=issue,
        pages="-".join(filter(None, pages.groups())) if pages else "",
        year=year[0] if (year := _YEAR.search(_ISSUE.sub("", rest))) else "",
        isbn=isbn,
        issn=issn,
    )


def _found(pattern: re.Pattern[str], text: str) -> str:
    return found[1] if (found := pattern.search(text)) else ""
