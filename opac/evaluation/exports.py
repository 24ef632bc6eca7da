"""Writes topics, judgments and runs, in forms that `imports` reads back. No cell becomes a formula."""

import csv
import html
import io
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from urllib.parse import urlencode

from indexer.support.i18n import language
from opac.evaluation.measures import MEASURES, WORKING
from opac.evaluation.model import TREC_TAG, Judgment, Run, Topic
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


def write_judgments(judgments: Sequence[Judgment], form: str, topics: Sequence[Topic] = ()) -> Export:
    """The judgments as a file. `form` is trec, csv or xlsx. A sheet also gives the query of each of the `topics`."""
    if one_of("format", form, ("trec", *_SHEETS)) in _SHEETS:
        queries = {topic.id: topic.query for topic in topics}
        rows: _Rows = [
            [one.topic, one.record, one.grade, one.title, one.judge, one.when, queries.get(one.topic, "")]
            for one in judgments
        ]
        return _sheet("judgments", form, ["topic", "record", "grade", "title", "judge", "date", "query"], rows)
    return _text(
        "qrels.txt", [_without_formula(f"{_word(one.topic)} 0 {_word(one.record)} {one.grade}") for one in judgments]
    )


def write_run(run: Run, form: str) -> Export:
    """A run's rankings as trec, csv or xlsx, with all that it takes to measure them again.

    In a sheet, a judged record past the run's depth has no rank, and a topic that finds nothing has no record.
    """
    name = f"run-{run.list_name}"
    if one_of("format", form, ("trec", *_SHEETS)) == "trec":
        return _text(f"{name}.txt", list(map(_without_formula, _trec_run(run))))
    rows: _Rows = []
    for result in run.results:
        entries: _Rows = [[record, rank] for rank, record in enumerate(result.ranking, 1)]
        entries += [[record, ""] for record in result.deeper]
        rows += [[result.topic.id, *entry, result.total, run.list_name] for entry in entries or [["", ""]]]
    return _sheet(name, form, ["topic", "record", "rank", "total", "list"], rows)


def _trec_run(run: Run) -> Iterator[str]:
    """The lines of a TREC run. Scores only restate the order, so that no tool sees a tie.

    Other tools want six columns and no comment, so what those cannot say follows the run's name, as in an address:
    `sommaire-results?total=1200&deeper=r7&empty=3`.
    """
    notes = [("empty", result.topic.id) for result in run.results if not result.ranking]
    for result in run.results:
        if result.total > len(result.ranking):
            notes += [("total", str(result.total)), *(("deeper", record) for record in result.deeper)]
        for rank, record in enumerate(result.ranking, 1):
            tag = f"{TREC_TAG}{run.list_name}" + (f"?{urlencode(notes)}" if notes else "")
            notes = []
            yield f"{_word(result.topic.id)} Q0 {_word(record)} {rank} {run.depth + 1 - rank} {_word(tag)}"


def write_measures(run: Run, form: str) -> Export:
    """A row for each measured topic, with the counts that its measures follow from. `form` is csv or xlsx."""
    counts, others = WORKING[:3], WORKING[3:]
    rows: _Rows = [
        [
            result.topic.id,
            result.topic.query,
            *(getattr(result, name) for name in counts),
            *(round(result.measures[name], 4) for name in MEASURES),
            run.list_name,
            *(_cell(getattr(result, name)) for name in others),
        ]
        for result in run.measured
    ]
    header = ["topic", "query", *counts, *MEASURES, "list", *others]
    return _sheet(f"measures-{run.list_name}", one_of("format", form, _SHEETS), header, rows)


def _cell(value: int | list[int]) -> int | str:
    """A count, or several in brackets, which keep a spreadsheet from reading `1 204` as one number."""
    return value if isinstance(value, int) else f"[{' '.join(map(str, value))}]"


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
