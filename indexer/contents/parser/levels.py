"""Gives each entry its depth: under the nearest open entry that labels, numbers, indents or type put above it."""

from collections import Counter

from msgspec import Struct
from msgspec.structs import replace

from indexer.contents.parser.indents import TOLERANCE, indents
from indexer.contents.parser.joining import Draft
from indexer.contents.parser.numbering import APPENDIX, BULLET, Numbering
from indexer.contents.parser.wording import LABEL_RANKS, is_outer_title, key

_LARGER = 1.12
_CHAPTER_RANK = LABEL_RANKS.get("chapitre", 0)


class _Look(Struct):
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
    gathers_appendices: bool
    is_appendix: bool
    """It is labelled so, or lettered after chapters whose sections are numbered `2.1`."""


def depths(drafts: list[Draft]) -> list[int]:
    """The depth of each entry, from 0."""
    looks = _looks(drafts)
    is_indented = _is_indented(looks)
    found = []
    open_entries: list[_Look] = []
    for look in looks:
        del open_entries[_sibling_depth(look, open_entries) :]
        while open_entries and not _is_under(look, open_entries[-1], is_indented):
            open_entries.pop()
        found.append(len(open_entries))
        open_entries.append(look)
    return found


def _looks(drafts: list[Draft]) -> list[_Look]:
    has_pages = 3 * sum(draft.page is not None for draft in drafts) > len(drafts)
    has_leaders = 2 * sum(any(row.has_leader for row in draft.rows) for draft in drafts) > len(drafts)
    outer = _outer_ranks(drafts)
    appendices = _appendix_ranks(drafts)
    lefts = indents(drafts)
    looks = []
    for rank, (draft, numbering) in enumerate(zip(drafts, _numberings(drafts), strict=True)):
        row = draft.rows[0]
        words = draft.title[numbering.length :] if numbering else draft.title
        has_leader = any(row.has_leader for row in draft.rows)
        below = drafts[rank + 1].numbering if rank + 1 < len(drafts) else None
        interrupts = not (numbering or draft.page) and below is not None and below.parts > 1 and not below.is_first
        is_heading = has_pages and not (draft.page or has_leader or interrupts) and rank + 1 < len(drafts)
        is_centred = is_heading and lefts[rank] > lefts[rank + 1] + 4 * TOLERANCE
        looks.append(
            _Look(
                numbering,
                indent=min(lefts) - 2 * TOLERANCE if is_centred else lefts[rank],
                size=row.height if row.confidence == 1 else None,
                is_heading=is_heading and not draft.is_doubtful,
                # Small capitals are copied as lower case.
                is_in_capitals=(words.isupper() and len(words) > 4) or words.islower(),
                is_bold=row.is_bold,
                lacks_leader=has_leaders and not has_leader,
                is_outer=rank in outer,
                interrupts=interrupts,
                is_appendix=rank in appendices,
                gathers_appendices=key(draft.title).startswith(("annexe", "appendi")) and not numbering,
            )
        )
    return looks


def _outer_ranks(drafts: list[Draft]) -> set[int]:
    """The ranks of the prefaces, indexes and the like that come before the first chapter or after the last."""
    titles = Counter(key(draft.title) for draft in drafts)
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
    """The numberings, with `I` after `H` as a letter, and no bullets if every entry has one."""
    if all(draft.numbering and draft.numbering.style == BULLET for draft in drafts):
        return [None] * len(drafts)
    numberings = []
    next_letter = ""
    for draft in drafts:
        numbering = draft.numbering
        if numbering and numbering.number == next_letter and numbering.style[0] in "Ii":
            numbering = replace(numbering, style=("A" if next_letter.isupper() else "a") + numbering.style[1:])
        if numbering and numbering.style[0] in "Aa" and len(numbering.number) == 1 and numbering.style != APPENDIX:
            next_letter = chr(ord(numbering.number) + 1)
        numberings.append(numbering)
    return numberings


def _is_indented(looks: list[_Look]) -> bool:
    lefts = [look.indent for look in looks if not look.is_heading]
    return bool(lefts) and max(lefts) - min(lefts) >= TOLERANCE


def _sibling_depth(look: _Look, open_entries: list[_Look]) -> int:
    """The depth of the open entry that is numbered in the same style, or else one more than the deepest."""
    numbering = look.numbering
    if numbering is None or numbering.style == BULLET:
        return len(open_entries)
    alike = [
        depth
        for depth, other in enumerate(open_entries)
        if other.numbering and other.numbering.style == numbering.style
    ]
    if not alike or (numbering.number == "1" and _starts_afresh(look, open_entries[alike[-1]])):
        return len(open_entries)
    # Numbering that restarts leaves several open: the sibling is the one whose number this one follows.
    return min(reversed(alike), key=lambda depth: _distance(look, open_entries[depth]))


def _starts_afresh(look: _Look, alike: _Look) -> bool:
    """Whether a number 1 opens a list inside an entry that is numbered in the same style."""
    is_plain = look.numbering is not None and look.numbering.rank is None and look.numbering.style != APPENDIX
    return is_plain and (look.indent > alike.indent - TOLERANCE)


def _distance(look: _Look, other: _Look) -> tuple[bool, bool, bool]:
    """Whether an entry differs from another in indent, does not follow its number, and is set otherwise."""
    number = look.numbering.number if look.numbering else ""
    before = other.numbering.number if other.numbering else ""
    follows = number.isdigit() and before.isdigit() and int(number) == int(before) + 1
    return abs(look.indent - other.indent) >= 1.5 * TOLERANCE, not follows, _prominence(look, other) != 0


def _is_under(look: _Look, above: _Look, is_indented: bool) -> bool:
    """Whether an entry belongs inside an open one."""
    if look.is_appendix:
        return above.gathers_appendices
    if look.numbering and above.numbering:
        verdict = _is_under_by_number(look.numbering, above.numbering)
        if verdict is not None:
            return verdict
    if look.numbering and look.numbering.rank is not None and look.numbering.rank < _CHAPTER_RANK:
        return False
    if _is_a_part(above) and not look.is_outer:
        return True
    if is_indented and abs(look.indent - above.indent) >= TOLERANCE:
        # A title with no number is often set in line with the words of numbered ones.
        is_only_aligned = look.is_outer and above.numbering and _prominence(look, above) > 0
        return look.indent > above.indent and not is_only_aligned
    return _is_under_by_look(look, above, is_indented)


def _is_under_by_number(numbering: Numbering, above: Numbering) -> bool | None:
    """What two numberings alone decide, or None."""
    if numbering.rank is not None and above.rank is not None:
        return numbering.rank > above.rank
    if numbering.parts > 1 or above.parts > 1:
        if numbering.parts == 1:
            return None if numbering.rank is None and numbering.style not in ("1", "I") else False
        return numbering.parts > above.parts
    if above.rank is not None and numbering.style != BULLET:
        return True
    return None


def _is_a_part(look: _Look) -> bool:
    """Whether an entry is labelled as a division larger than a chapter."""
    return look.numbering is not None and look.numbering.rank is not None and look.numbering.rank < _CHAPTER_RANK


def _is_under_by_look(look: _Look, above: _Look, is_indented: bool) -> bool:
    """Whether an entry belongs inside one that is no less indented."""
    prominence = _prominence(look, above)
    if above.gathers_appendices and look.numbering:
        return True
    if look.interrupts:
        return True
    if look.is_outer or (look.is_heading and not look.numbering and prominence > 0):
        return False
    if look.numbering and above.numbering:
        is_a_chapter = look.numbering.rank is not None
        if is_a_chapter or is_indented:
            return prominence < 0 or (above.numbering.style == "I" and prominence == 0)
        return prominence <= 0 and above.numbering.style != BULLET
    if look.numbering:
        is_a_subdivision = (look.numbering.parts > 1 and look.numbering.is_first) or look.numbering.style == BULLET
        return is_a_subdivision or above.is_heading or (prominence < 0 and not above.is_outer)
    if above.numbering and not is_indented:
        return prominence <= 0
    return prominence < 0


def _prominence(look: _Look, other: _Look) -> int:
    """1 if an entry stands out more than another, -1 if less, and 0 if they look alike."""
    if look.is_heading != other.is_heading:
        return 1 if look.is_heading else -1
    if look.size and other.size and max(look.size, other.size) > _LARGER * min(look.size, other.size):
        return 1 if look.size > other.size else -1
    marks = (look.is_bold, look.is_in_capitals, look.lacks_leader)
    other_marks = (other.is_bold, other.is_in_capitals, other.lacks_leader)
    return (marks > other_marks) - (marks < other_marks)
