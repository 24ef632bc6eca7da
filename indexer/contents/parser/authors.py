"""Tells the rows, and the ends of titles, that name authors."""

import re
from statistics import median

from indexer.contents.parser.numbering import numbering_of
from indexer.contents.parser.rows import Row
from indexer.contents.parser.wording import (
    BEFORE_AUTHORS,
    BETWEEN_AUTHORS,
    LINKING_WORDS,
    PARTICLES,
    is_outer_title,
)

_BY = "|".join(map(re.escape, BEFORE_AUTHORS))
_OPENS_WITH_BY = re.compile(rf"\(?(?:{_BY}) ", re.IGNORECASE)
_BETWEEN = re.compile(rf"[,;]| (?:{'|'.join(map(re.escape, BETWEEN_AUTHORS))})(?: |$)", re.IGNORECASE)
_AFTER_A_TITLE = re.compile(rf"[,.?–—-] (?:{_BY}) | / ")
_AFTER_A_NAME = re.compile(r" ?[:,] | [–—-] |(?<=\w\w)\. ")
_AFFILIATION = re.compile(r" ?\([^()]*\)")
_NAME_WORD = re.compile(r"(?:d['’])?([^\W\d_])(?:[^\W\d_]|[-.'’])*")
_MOST_NAME_WORDS = 4
_AUTHORED_SHARE = 0.25
"""Of the entries, those that must seem to have an author before any is believed."""
_WIDER = 1.2


def names_people(text: str) -> bool:
    """Whether a text is one or more names of people, perhaps after `par`."""
    bare = _AFFILIATION.sub("", without_by(text)).removesuffix(":")
    names = [name.split() for name in _BETWEEN.split(bare) if name.strip()]
    return bool(names) and all(map(_is_a_name, names)) and not is_outer_title(text)


def without_by(text: str) -> str:
    """Authors without the `par` that brings them in."""
    found = _OPENS_WITH_BY.match(text)
    return text[found.end() :] if found else text


def author_rows(rows: list[Row]) -> set[int]:
    """The ranks of the rows that name the authors of a title above or below.

    Capitals alone prove little, so the table must have several such rows, each sharing one page with a title.
    """
    named = {rank for rank, row in enumerate(rows) if names_people(row.text) and not _is_a_label(row)}
    in_capitals = {rank for rank in named if rows[rank].text.isupper()}
    if 2 * len(in_capitals) < len(named):  # Among names in lower case, these are headings.
        named -= in_capitals
    announced = {rank for rank in named if _OPENS_WITH_BY.match(rows[rank].text)}
    paired = {rank for rank in named if _shares_a_page(rows, rank)}
    pages = sum(row.page is not None for row in rows)
    if pages and len(paired) >= max(2, _AUTHORED_SHARE * pages):
        return paired | announced
    return announced


def authors_come_first(rows: list[Row], authors: set[int]) -> bool:
    """Whether authors are printed over their titles, as the spacing shows, or else the ends of sections."""
    if not authors or any(_OPENS_WITH_BY.match(rows[rank].text) for rank in authors):
        return False
    inner = [rank for rank in authors if 0 < rank < len(rows) - 1 and rows[rank - 1].block == rows[rank + 1].block]
    if inner:
        space_above = median(rows[rank].top - rows[rank - 1].top for rank in inner)
        space_below = median(rows[rank + 1].top - rows[rank].top for rank in inner)
        if max(space_above, space_below) > _WIDER * min(space_above, space_below):
            return space_above > space_below
    # Read the wrong way, the first title or the last is left with no author.
    before_all = rows[: min(authors)][-1:]
    after_all = rows[max(authors) + 1 :][:1]
    votes = sum(map(_may_be_signed, after_all)) - sum(map(_may_be_signed, before_all))
    for rank in authors:
        votes += _has_no_title_at(rows, rank - 1, rows[rank]) + rows[rank].text.endswith(":")
        votes -= _has_no_title_at(rows, rank + 1, rows[rank])
    return votes > 0


def author_after(title: str) -> tuple[str, str] | None:
    """The title and its author, for `Le magma, par Katia Krafft`."""
    for found in _AFTER_A_TITLE.finditer(title):
        if found.start() and names_people(title[found.end() :]):
            return title[: found.start() + found[0].startswith("?")].strip(), title[found.end() :]
    return None


def author_before(title: str) -> tuple[str, str] | None:
    """The title and its author, for `Katia Krafft : Le magma`."""
    for found in reversed(list(_AFTER_A_NAME.finditer(title))):
        if names_people(title[: found.start()]) and not numbering_of(title):
            return title[found.end() :], title[: found.start()]
    return None


def _is_a_name(words: list[str]) -> bool:
    if not words or words[0].lower() in LINKING_WORDS or words[0].startswith(("L'", "L’")):
        return False
    proper = [word for word in words if word not in PARTICLES]
    return 2 <= len(proper) <= _MOST_NAME_WORDS and words[-1] not in PARTICLES and all(map(_is_a_name_word, proper))


def _is_a_name_word(word: str) -> bool:
    found = _NAME_WORD.fullmatch(word)
    return found is not None and found[1].isupper() and word.lower() not in LINKING_WORDS - PARTICLES


def _has_no_title_at(rows: list[Row], rank: int, author: Row) -> bool:
    """Whether the row of this rank is missing, is a heading, or has a page other than the author's."""
    if not 0 <= rank < len(rows):
        return True
    return bool(author.page) if rows[rank].page else _is_a_label(rows[rank])


def _may_be_signed(row: Row) -> bool:
    return not is_outer_title(row.text) and not (_is_a_label(row) and not row.page)


def _is_a_label(row: Row) -> bool:
    numbering = numbering_of(row.text)
    return numbering is not None and numbering.rank is not None


def _shares_a_page(rows: list[Row], rank: int) -> bool:
    """Whether a row of names could be half of an entry: it has no page, or a row beside it has none."""
    if rank and rows[rank - 1].text.rpartition(" ")[2] in LINKING_WORDS - set(BETWEEN_AUTHORS):
        return False
    if rows[rank].page is None:
        return True
    return (rank > 0 and rows[rank - 1].page is None) or (rank + 1 < len(rows) and rows[rank + 1].page is None)
