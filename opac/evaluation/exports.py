"""Writes topics, judgments and runs, in forms that `imports` reads back. No cell becomes a formula."""

import csv
import html
import io
import re
from collections.abc import Sequence
from typing import NamedTuple

from indexer.support.i18n import language
from opac.evaluation.measures import MEASURES
from opac.evaluation.model import Judgment, Run, Topic
from opac.export.spreadsheet import as_text
from opac.search.request.state import one_of

_Rows = list[list[str | int | float]]
_SHEETS = ("csv", "xlsx")
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]")


class Export(NamedTuple):
    """A file to download."""

    data: bytes
    filename: str
    media_type: str


def write_topics(topics: Sequence[Topic], form: str) -> Export:
    """The topics as a file. `form` is trec (tab-separated), top (the classic form), csv or xlsx."""
    if one_of("format", form, ("trec", "top", *_SHEETS)) in _SHEETS:
        rows: _Rows = [[topic.id, topic.query, topic.field, topic.need] for topic in topics]
        return _sheet("topics", form, ["topic", "query", "field", "need"], rows)
    if form == "top":
        return _text("topics.txt", list(map(_top, topics)))
    # Other tools expect two columns, so the others are there only when they say something.
    width = 4 if any(topic.need or topic.field != "all" for topic in topics) else 2
    cells = ((topic.id, topic.query, topic.field, topic.need)[:width] for topic in topics)
    return _text("topics.tsv", ["\t".join(_without_formula(" ".join(cell.split())) for cell in row) for row in cells])


def write_judgments(judgments: Sequence[Judgment], form: str) -> Export:
    """The judgments as a file. `form` is trec, csv or xlsx."""
    if one_of("format", form, ("trec", *_SHEETS)) in _SHEETS:
        rows: _Rows = [[one.topic, one.record, one.grade, one.title, one.judge, one.when] for one in judgments]
        return _sheet("judgments", form, ["topic", "record", "grade", "title", "judge", "date"], rows)
    return _text(
        "qrels.txt", [_without_formula(f"{_word(one.topic)} 0 {_word(one.record)} {one.grade}") for one in judgments]
    )


def write_run(run: Run, form: str) -> Export:
    """A run's rankings as trec, csv or xlsx. Scores only restate the order, so that no tool sees a tie."""
    ranked = [(r.topic.id, record, rank) for r in run.results for rank, record in enumerate(r.ranking, 1)]
    if one_of("format", form, ("trec", *_SHEETS)) in _SHEETS:
        return _sheet("run", form, ["topic", "record", "rank"], [list(row) for row in ranked])
    lines = (
        f"{_word(topic)} Q0 {_word(record)} {rank} {run.depth + 1 - rank} sommaire" for topic, record, rank in ranked
    )
    return _text("run.txt", list(map(_without_formula, lines)))


def write_measures(run: Run, form: str) -> Export:
    """A row for each measured topic. `form` is csv or xlsx."""
    rows: _Rows = [
        [r.topic.id, r.topic.query, r.total, r.relevant, r.found, *(round(r.measures[name], 4) for name in MEASURES)]
        for r in run.measured
    ]
    header = ["topic", "query", "total", "relevant", "found", *MEASURES]
    return _sheet("measures", one_of("format", form, _SHEETS), header, rows)


def _top(topic: Topic) -> str:
    number, query, need = (html.escape(" ".join(text.split()), False) for text in (topic.id, topic.query, topic.need))
    field = f"<field> {topic.field}\n" if topic.field != "all" else ""
    return f"<top>\n<num> Number: {number}\n<title> {query}\n{field}<desc> Description: {need}\n</top>\n"


def _word(text: str) -> str:
    return text.replace("%", "%25").replace(" ", "%20")


def _without_formula(text: str) -> str:
    """A TREC file may be opened in a spreadsheet too. A space disarms a formula, and changes no search."""
    return re.sub(r'^(?="*[=+\-@])', " ", text)


def _text(filename: str, lines: list[str]) -> Export:
    return Export("".join(f"{line}\n" for line in lines).encode(), filename, "text/plain; charset=utf-8")


def _sheet(name: str, form: str, header: list[str], rows: _Rows) -> Export:
    rows = [[*header], *([_CONTROLS.sub(" ", cell) if isinstance(cell, str) else cell for cell in row] for row in rows)]
    if form == "csv":
        return Export(_csv(rows), f"{name}.csv", "text/csv; charset=utf-8")
    return Export(
        _xlsx(name, rows), f"{name}.xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    )


def _csv(rows: _Rows) -> bytes:
    from babel.numbers import get_decimal_symbol

    stream = io.StringIO()
    point = "," if get_decimal_symbol(language.get()) == "," else "."
    csv.writer(stream, delimiter=";" if point == "," else ",").writerows(
        [as_text(cell) if isinstance(cell, str) else str(cell).replace(".", point) for cell in row] for row in rows
    )
    return stream.getvalue().encode("utf-8-sig")


def _xlsx(name: str, rows: _Rows) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    stream = io.BytesIO()
    sheet = book.create_sheet(name)
    for row in rows:
        cells = [WriteOnlyCell(sheet, value) for value in row]
        for cell in cells:
            if isinstance(cell.value, str):
                cell.data_type = "s"
                cell.number_format = "@"
        sheet.append(cells)
    book.save(stream)
    return stream.getvalue()
