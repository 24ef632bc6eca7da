"""What shows the level of each entry: its numbering, its indent, its type and its place in the table."""

from collections import Counter
from itertools import pairwise

from msgspec import Struct
from msgspec.structs import replace

from indexer.contents.parser.indents import TOLERANCE, indents
from indexer.contents.parser.joining import Draft
from indexer.contents.parser.numbering import APPENDIX, BULLET, Numbering
from indexer.contents.parser.wording import gathers_appendices, is_outer_title, key

_CENTRED = 4 * TOLERANCE
"""A heading that is this much more indented than its first entry is centred."""
_LONGEST_ACRONYM = 4


class Look(Struct):
    """What shows the level of an entry."""

    numbering: Numbering | None
    indent: float
    size: float | None
    """None where recognition measured it."""
    is_heading: bool
    """It has no page, in a table that has pages."""
    is_in_capitals: bool
    is_bold: bool
    lacks_leader: bool
    is_outer: bool
    """A preface, an index or the like."""
    interrupts: bool
    """It has no number or page, and the sections of a chapter go on after it."""
    is_recurrent: bool
    """It has no number and comes back in several chapters, as exercises do."""
    has_its_chapter: bool
    """It is numbered `2.1`, and an entry is numbered `2`."""
    gathers_appendices: bool
    is_appendix: bool
    """It is labelled so, or lettered after chapters whose sections are numbered `2.1`."""


def looks_of(drafts: list[Draft]) -> list[Look]:
    """The look of each entry."""
    has_leaders = 2 * sum(draft.has_leader for draft in drafts) > len(drafts)
    titles = Counter(key(draft.title) for draft in drafts)
    numbers = {draft.numbering.number for draft in drafts if draft.numbering} - {""}
    outer = _outer_ranks(drafts, titles)
    appendices = _appendix_ranks(drafts)
    interrupting = _interrupting_ranks(drafts)
    headings = _heading_ranks(drafts) - interrupting
    lefts = _with_centred_headings_first(indents(drafts), headings)
    return [
        Look(
            numbering,
            indent=lefts[rank],
            size=draft.rows[0].height if draft.rows[0].confidence == 1 else None,
            is_heading=rank in headings and not draft.is_doubtful,
            is_in_capitals=_is_in_capitals(draft.title[numbering.length if numbering else 0 :].strip()),
            is_bold=draft.rows[0].is_bold,
            lacks_leader=has_leaders and not draft.has_leader,
            is_outer=rank in outer,
            interrupts=rank in interrupting,
            is_recurrent=not numbering and titles[key(draft.title)] > 1,
            has_its_chapter=numbering is not None and numbering.number.rpartition(".")[0] in numbers,
            gathers_appendices=not numbering and gathers_appendices(draft.title),
            is_appendix=rank in appendices,
        )
        for rank, (draft, numbering) in enumerate(zip(drafts, _numberings(drafts), strict=True))
    ]


def _is_in_capitals(words: str) -> bool:
    """Small capitals count too: they are copied as lower case."""
    return (words.isupper() and len(words) > _LONGEST_ACRONYM) or (words.islower() and words[0].isalpha())


def _heading_ranks(drafts: list[Draft]) -> set[int]:
    """The ranks of the entries that have no page in a table that has pages, and have entries after them."""
    if 3 * sum(draft.page is not None for draft in drafts) <= len(drafts):
        return set()
    return {rank for rank, draft in enumerate(drafts[:-1]) if not (draft.page or draft.has_leader)}


def _interrupting_ranks(drafts: list[Draft]) -> set[int]:
    return {
        rank
        for rank, (draft, below) in enumerate(pairwise(drafts))
        if not (draft.numbering or draft.page) and below.numbering and below.numbering.is_midway
    }


def _with_centred_headings_first(lefts: list[float], headings: set[int]) -> list[float]:
    """The indents, with centred headings to the left of everything."""
    outermost = min(lefts) - 2 * TOLERANCE
    return [
        outermost if rank in headings and left > lefts[rank + 1] + _CENTRED else left for rank, left in enumerate(lefts)
    ]


def _outer_ranks(drafts: list[Draft], titles: Counter[str]) -> set[int]:
    """The ranks of the prefaces, indexes and the like that come before the first chapter or after the last."""
    named = {rank for rank, draft in enumerate(drafts) if not draft.numbering and is_outer_title(draft.title)}
    numbered = [rank for rank, draft in enumerate(drafts) if draft.numbering and draft.numbering.style != APPENDIX]
    chapters = numbered or [rank for rank in range(len(drafts)) if rank not in named]
    if not chapters:
        return named
    # The last chapter may have its own conclusion, as the others do.
    after = {rank for rank in named if rank > chapters[-1] and titles[key(drafts[rank].title)] == 1}
    return after | {rank for rank in named if rank < chapters[0]}


def _appendix_ranks(drafts: list[Draft]) -> set[int]:
    styles = {rank: draft.numbering for rank, draft in enumerate(drafts) if draft.numbering}
    in_figures = [rank for rank, numbering in styles.items() if numbering.number[:1].isdigit()]
    has_decimals = any(styles[rank].parts > 1 for rank in in_figures)
    return {
        rank
        for rank, numbering in styles.items()
        if numbering.style == APPENDIX or (numbering.style == "A" and has_decimals and rank > in_figures[-1])
    }


def _numberings(drafts: list[Draft]) -> list[Numbering | None]:
    """The numberings, with `I` after `H` as a letter. Bullets on every entry are none, nor is `100 ans de…`."""
    if all(draft.numbering and draft.numbering.style == BULLET for draft in drafts):
        return [None] * len(drafts)
    numberings = []
    next_letter = ""
    highest = 0
    for draft in drafts:
        numbering = draft.numbering
        if numbering and numbering.style == "1":
            is_a_quantity = int(numbering.number) > highest + 1 and draft.title[numbering.length :][1:2].islower()
            highest = highest if is_a_quantity else int(numbering.number)
            numbering = None if is_a_quantity else numbering
        if numbering and numbering.number == next_letter and numbering.style[0] in "Ii":
            numbering = replace(numbering, style=("A" if next_letter.isupper() else "a") + numbering.style[1:])
        if numbering and numbering.style[0] in "Aa" and len(numbering.number) == 1 and numbering.style != APPENDIX:
            next_letter = chr(ord(numbering.number) + 1)
        numberings.append(numbering)
    return numberings
