"""Lines become rows in reading order: sheet by sheet, and column by column."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from msgspec.structs import replace

from indexer.contents.model import Line
from indexer.contents.parser.numbering import is_only_a_number, numbering_of
from indexer.contents.parser.rows import GAP, Row, has_words, page_first, page_last
from indexer.contents.text import tidy

_LEAST_ROWS_IN_A_COLUMN = 2
_MOST_CROSSING_SHARE = 0.25
"""Of the lines with words, those that may run across the gutter, as headings do."""
_MOST_GUTTERS_TRIED = 12
_MOST_COLUMNS = 4
_WHOLE_SHARE = 0.4
"""Of the rows of a column, those that must be entries by themselves."""
_WIDE_GAP = 1.5


def rows_of(lines: Sequence[Line]) -> list[Row]:
    """The rows that the lines make, in reading order."""
    sheets = defaultdict(list)
    for line in lines:
        if line.text.strip():
            sheets[line.sheet].append(line)
    return [row for _, sheet in sorted(sheets.items()) for row in _in_columns(_rescaled(sheet), 0)]


def _rescaled(lines: list[Line]) -> list[Line]:
    """The lines of a sheet measured in half line heights, so that pictures taken from any distance compare."""
    with_words = [line for line in lines if has_words(line.text)] or lines
    unit = median(line.bottom - line.top for line in with_words) / 2 or 1
    return [
        replace(line, left=line.left / unit, right=line.right / unit, top=line.top / unit, bottom=line.bottom / unit)
        for line in lines
    ]


def _in_columns(lines: list[Line], column: int) -> list[Row]:
    """The rows of one column, then of those to its right. A line across the gutter starts the columns afresh."""
    gutter = _gutter(lines) if column < _MOST_COLUMNS - 1 else None
    if gutter is None:
        return _rows(lines, column)
    rows: list[Row] = []
    left: list[Line] = []
    right: list[Line] = []
    for runs in _by_baseline(lines):
        if any(run.left < gutter < run.right for run in runs):
            rows += [*_rows(left, column), *_in_columns(right, column + 1), _row(runs, column)]
            left, right = [], []
        else:
            left += (run for run in runs if run.left < gutter)
            right += (run for run in runs if run.left >= gutter)
    return [*rows, *_rows(left, column), *_in_columns(right, column + 1)]


def _gutter(lines: list[Line]) -> float | None:
    """Where the second column starts, if each side is a table by itself, and not just labels, authors or pages."""
    best = None
    best_merit = 0
    for gutter in _free_verticals(lines)[:_MOST_GUTTERS_TRIED]:
        left = _rows([line for line in lines if line.right <= gutter], 0)
        right = _rows([line for line in lines if line.left >= gutter], 0)
        counts = _whole_entries(left), _whole_entries(right)
        # A column of pages belongs to the titles on its left.
        merit = sum(counts) + sum(bool(page_last(row.text)) for row in left)
        if all(counts) and merit > best_merit:
            best, best_merit = gutter, merit
    return best


def _free_verticals(lines: list[Line]) -> list[float]:
    """The places, from the left, that have words on both sides and that few lines cross."""
    with_words = [line for line in lines if has_words(line.text)]
    lefts = sorted(line.left for line in with_words)
    rights = sorted(line.right for line in with_words)
    all_rights = sorted(line.right for line in lines)
    places: dict[int, float] = {}
    for place in sorted({line.left for line in lines}):
        before = bisect_right(rights, place)
        after = len(lefts) - bisect_left(lefts, place)
        crossing = len(lefts) - before - after
        if min(before, after) >= _LEAST_ROWS_IN_A_COLUMN and crossing <= _MOST_CROSSING_SHARE * len(lefts):
            places.setdefault(bisect_right(all_rights, place), place)
    return list(places.values())


def _whole_entries(rows: list[Row]) -> int:
    """How many rows have words and a page or a number. Zero if they are too few for a column."""
    count = 0
    for row in rows:
        paged = page_last(row.text) or page_first(row.text)
        if paged:
            count += has_words(paged.title)
        elif numbering_of(row.text):
            count += has_words(row.text) and not is_only_a_number(row.text)
    return count if count >= max(_LEAST_ROWS_IN_A_COLUMN, _WHOLE_SHARE * len(rows)) else 0


def _rows(lines: list[Line], column: int) -> list[Row]:
    return [_row(runs, column) for runs in _by_baseline(lines)]


def _by_baseline(lines: list[Line]) -> Iterator[list[Line]]:
    """The lines that stand side by side, from the top."""
    runs: list[Line] = []
    for line in sorted(lines, key=_middle):
        if runs and not _is_beside(line, runs):
            yield runs
            runs = []
        runs.append(line)
    if runs:
        yield runs


def _is_beside(line: Line, runs: list[Line]) -> bool:
    height = max(line.bottom - line.top, runs[0].bottom - runs[0].top)
    return _middle(line) - _middle(runs[0]) < 0.5 * height


def _middle(line: Line) -> float:
    return (line.top + line.bottom) / 2


def _row(runs: list[Line], column: int) -> Row:
    runs = sorted(runs, key=lambda run: run.left)
    text = tidy(runs[0].text)
    for before, run in pairwise(runs):
        stands_apart = run.left - before.right > _WIDE_GAP or (run is runs[-1] and run.text.strip().isdigit())
        text += (GAP if stands_apart else " ") + tidy(run.text)
    main = max(runs, key=lambda run: sum(map(str.isalpha, run.text)))
    confidence = min((run.confidence for run in runs if any(map(str.isalnum, run.text))), default=1.0)
    right = max(run.right for run in runs)
    return Row(text.strip(), runs[0].left, right, main.top, main.bottom, main.sheet, column, confidence, main.is_bold)
