"""Gives each entry its depth: under the nearest open entry that labels, numbers, indents or type put above it."""

from indexer.contents.parser.indents import TOLERANCE
from indexer.contents.parser.joining import Draft
from indexer.contents.parser.looks import Look, looks_of
from indexer.contents.parser.numbering import APPENDIX, BULLET, Numbering
from indexer.contents.parser.wording import LABEL_RANKS

_LARGER = 1.12
"""Type that is this many times the size of another stands out."""
_CHAPTER_RANK = LABEL_RANKS.get("chapitre", 0)


def depths(drafts: list[Draft]) -> list[int]:
    """The depth of each entry, from 0."""
    looks = looks_of(drafts)
    is_indented = _is_indented(looks)
    found = []
    open_entries: list[Look] = []
    for look in looks:
        del open_entries[_sibling_depth(look, open_entries) :]
        while open_entries and not _is_under(look, open_entries[-1], is_indented):
            open_entries.pop()
        found.append(len(open_entries))
        open_entries.append(look)
    return found


def _is_indented(looks: list[Look]) -> bool:
    lefts = [look.indent for look in looks if not look.is_heading]
    return bool(lefts) and max(lefts) - min(lefts) >= TOLERANCE


def _sibling_depth(look: Look, open_entries: list[Look]) -> int:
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


def _starts_afresh(look: Look, alike: Look) -> bool:
    """Whether a number 1 opens a list inside an entry that is numbered in the same style."""
    is_plain = look.numbering is not None and look.numbering.rank is None and look.numbering.style != APPENDIX
    return is_plain and (look.indent > alike.indent - TOLERANCE)


def _distance(look: Look, other: Look) -> tuple[bool, bool, bool]:
    """Whether an entry differs from another in indent, does not follow its number, and is set otherwise."""
    number = look.numbering.number if look.numbering else ""
    before = other.numbering.number if other.numbering else ""
    follows = number.isdigit() and before.isdigit() and int(number) == int(before) + 1
    return abs(look.indent - other.indent) >= 1.5 * TOLERANCE, not follows, _prominence(look, other) != 0


def _is_under(look: Look, above: Look, is_indented: bool) -> bool:
    """Whether an entry belongs inside an open one."""
    if look.is_appendix:
        return above.gathers_appendices
    if look.numbering and above.numbering:
        verdict = _is_under_by_number(look.numbering, above.numbering)
        if verdict is not None:
            return verdict
    if look.numbering and look.numbering.rank is not None and look.numbering.rank < _CHAPTER_RANK:
        return False
    if _is_a_part(above):
        return not look.is_outer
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


def _is_a_section(look: Look) -> bool:
    """Whether an entry is numbered as `2.1` is, or stands beside such entries in every chapter."""
    return look.is_recurrent or (look.numbering is not None and look.numbering.parts > 1)


def _is_a_part(look: Look) -> bool:
    """Whether an entry is labelled as a division larger than a chapter."""
    return look.numbering is not None and look.numbering.rank is not None and look.numbering.rank < _CHAPTER_RANK


def _is_under_by_look(look: Look, above: Look, is_indented: bool) -> bool:
    """Whether an entry belongs inside one that is no less indented."""
    prominence = _prominence(look, above)
    if look.interrupts or (above.gathers_appendices and look.numbering):
        return True
    if _is_a_section(look) and _is_a_section(above) and prominence == 0 and (look.is_recurrent or above.is_recurrent):
        return False
    if look.numbering:
        return _is_numbered_under(look, look.numbering, above, is_indented)
    if look.is_outer:
        return False
    return prominence <= 0 if above.numbering and not is_indented else prominence < 0


def _is_numbered_under(look: Look, numbering: Numbering, above: Look, is_indented: bool) -> bool:
    """Whether a numbered entry belongs inside one that is no less indented, when their numbers do not tell."""
    prominence = _prominence(look, above)
    if above.numbering is None:
        opens_sections = numbering.parts > 1 and numbering.is_first and not look.has_its_chapter
        is_a_subdivision = opens_sections or numbering.style == BULLET
        return is_a_subdivision or above.is_heading or (prominence < 0 and not above.is_outer)
    if numbering.rank is not None or is_indented:
        return prominence < 0 or (above.numbering.style == "I" and prominence == 0)
    return prominence <= 0 and above.numbering.style != BULLET


def _prominence(look: Look, other: Look) -> int:
    """1 if an entry stands out more than another, -1 if less, and 0 if they look alike."""
    if look.is_heading != other.is_heading:
        return 1 if look.is_heading else -1
    if look.size and other.size and max(look.size, other.size) > _LARGER * min(look.size, other.size):
        return 1 if look.size > other.size else -1
    marks = (look.is_bold, look.is_in_capitals, look.lacks_leader)
    other_marks = (other.is_bold, other.is_in_capitals, other.lacks_leader)
    return (marks > other_marks) - (marks < other_marks)
