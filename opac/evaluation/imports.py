"""Reads topics, judgments and runs: TREC files, CSV, xlsx or ods. `name` is the file's, for messages."""

import html
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qs

from indexer.files.sheets import Row, Warn, at_line, is_workbook, text_lines, text_rows, workbook_rows
from indexer.support.errors import InputError, SommaireError
from indexer.support.i18n import _
from indexer.text.words import words
from opac.evaluation.lists import FOREIGN, LISTS
from opac.evaluation.model import GRADES, MAX_GRADE, TREC_TAG, Judgment, LabError, Run, Topic, TopicResult
from opac.search.request.declarations import FIELDS
from opac.watched import now

_HEADERS = {
    "topic": "topic topicid qid queryid num numero question sujet",
    "id": "id identifiant",
    "query": "query requete recherche text",
    "field": "field champ index",
    "need": "need besoin description",
    "record": "record recordid notice docid docno document corpusid",
    "grade": "grade note relevance pertinence rel",
    "judge": "judge juge",
    "when": "when date",
    "title": "title titre",
    "rank": "rank rang",
    "score": "score",
    "total": "total",
    "list": "list",
}
"""Each column, with the names that a header may give it."""
_COLUMNS = {alias: column for column, aliases in _HEADERS.items() for alias in aliases.split()}
_FIELDS = {alias: field.name for field in FIELDS.values() for alias in (field.name, *field.aliases)}
_COMMENT = re.compile(r"\s*#+( .*)?")
_TREC_TOPICS = re.compile(r"\s*(<[^>]*>\s*)*<top>", re.IGNORECASE)
_CUT_AT_BLANKS = re.compile(r'[^\s,;|"]+\s+[^\s,;|"]+(\s+\S+)+')
"""A line of TREC judgments or of a TREC run: three words or more, and no CSV delimiter in the first two."""
_CUT_AT_TABS = re.compile(r'[^\t,;"]+\t')
"""The start of a line of topics: an id, then a tab."""
_GUARD = re.compile(r"(^|[;,])'(?=[\s\"]*[=+\-@＝＋－＠])|^'(?=(?:0\d+|\d{12,})$)")
"""The apostrophes that an export adds to keep a cell as text."""

_Entry = tuple[int, dict[str, str]]
"""The number of a line, and its cells by column."""
_Layouts = dict[int, str]
"""The columns of a row without a header, by its number of cells. `-` is a column that is not read."""


class _Table(NamedTuple):
    """A sheet that has a header."""

    header: Row
    columns: list[str]
    rows: list[Row]
    """Those under the header."""


def read_topics(data: bytes, name: str, warn: Warn | None = None) -> list[Topic]:
    """The topics of a file. `warn` is told if the character set is uncertain."""
    lines = None if is_workbook(data) else text_lines(data, name, warn)
    text = "\n".join(lines or ())
    if _TREC_TOPICS.match(text):
        entries = _trec_topics(text)
    else:
        layouts = {2: "topic query", 3: "topic query field", 4: "topic query field need"}
        entries = _entries(_rows(data, name, spaced=False), name, layouts, ("topic", "query"))
    topics: dict[str, Topic] = {}
    for line, cells in entries:
        with _at(name, line):
            field = cells.get("field") or "all"
            field = _FIELDS.get("".join(words(field)), field)
            topic = Topic(cells.get("topic", ""), cells.get("query", ""), cells.get("need", ""), field)
            topic.check()
            if topics.setdefault(topic.id, topic) != topic:
                raise LabError(_("Topic “%(id)s” is given twice.", id=topic.id))
    if not topics:
        raise InputError(_("%(file)s holds no topic.", file=name))
    return list(topics.values())


def read_judgments(
    data: bytes, name: str, topics: Collection[Topic] | None = None, judge: str = "", warn: Warn | None = None
) -> list[Judgment]:
    """The judgments of a file. A row whose grade is empty is not judged yet.

    With `topics`, a judgment of any other topic is an error, as is one whose row gives its topic another query.
    """
    layouts = {3: "topic record grade", 4: "topic - record grade"}
    by_id = {topic.id: topic for topic in topics or ()}
    judgments: dict[tuple[str, str], Judgment] = {}
    for line, cells in _entries(_rows(data, name, spaced=True, warn=warn), name, layouts, ("topic", "record", "grade")):
        if not (grade := cells.get("grade") or cells.get("score")):
            continue
        with _at(name, line):
            one = Judgment(
                cells.get("topic", ""),
                cells.get("record", ""),
                _grade(grade),
                cells.get("judge") or judge,
                _moment(cells.get("when", "")),
                cells.get("title", ""),
            )
            one.check()
            if not one.topic or (topics is not None and one.topic not in by_id):
                raise LabError(_("There is no topic “%(id)s”.", id=one.topic))
            if one.topic in by_id and cells.get("query"):
                _check_query(by_id[one.topic], cells["query"])
            if judgments.setdefault((one.topic, one.record), one).grade != one.grade:
                raise LabError(_("Record %(record)s already has another grade for this topic.", record=one.record))
    if not judgments:
        raise InputError(_("%(file)s holds no judgment.", file=name))
    return list(judgments.values())


def _check_query(topic: Topic, query: str) -> None:
    """Raise `LabError` if a judgment was made for another query than its topic's, however that is punctuated."""
    if words(query) != words(topic.query):
        raise LabError(
            _(
                "Topic %(id)s is “%(theirs)s” in the file, but “%(ours)s” here. Import the file’s topics first.",
                id=topic.id,
                theirs=query,
                ours=topic.query,
            )
        )


def read_run(data: bytes, name: str, topics: Collection[Topic]) -> Run:
    """The run in a file, ordered by score then by rank, and not yet measured.

    A topic that the file lacks found nothing. Our own exports name all their topics, so there it was not searched.
    """
    layouts = {3: "topic record rank", 5: "topic - record rank score", 6: "topic - record rank score tag"}
    reader = _RunReader(topics)
    for line, cells in _entries(_rows(data, name, spaced=True), name, layouts, ("topic", "record")):
        with _at(name, line):
            reader.read(cells)
    results = reader.results()
    depth = max((len(result.ranking) for result in results), default=0)
    if not depth and not (results and reader.is_ours):
        raise InputError(_("%(file)s ranks no record.", file=name))
    return Run(Path(name).stem, now(), "", None, depth, results, imported_list=reader.list_name)


class _RunReader:
    """Gathers the lines of a run, with what `exports.write_run` adds to them."""

    def __init__(self, topics: Collection[Topic]) -> None:
        self.list_name = FOREIGN
        self.is_ours = False
        self._topics = {topic.id: topic for topic in topics}
        self._orders: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
        self._deeper: dict[str, list[str]] = defaultdict(list)
        self._totals: dict[str, int] = {}

    def read(self, cells: dict[str, str]) -> None:
        """Takes in one line."""
        topic, record = cells.get("topic", ""), cells.get("record", "")
        if topic not in self._topics:
            raise LabError(_("There is no topic “%(id)s”.", id=topic))
        tag, _mark, notes = cells.get("tag", "").partition("?")
        if tag.startswith(TREC_TAG) and tag.removeprefix(TREC_TAG) in LISTS:
            self._note(topic, tag.removeprefix(TREC_TAG), parse_qs(notes))
        elif cells.get("list") in LISTS and cells.get("total"):
            deeper = [record] if record and not cells.get("rank") else []
            self._note(topic, cells["list"], {"total": [cells["total"]], "deeper": deeper})
            if not cells.get("rank"):
                return
        Judgment(topic, record, 0).check()
        if record in self._orders[topic]:
            raise LabError(_("Record %(record)s is ranked twice for this topic.", record=record))
        self._orders[topic][record] = -_number(cells.get("score") or "0"), _number(cells.get("rank") or "0")

    def _note(self, topic: str, list_name: str, notes: dict[str, list[str]]) -> None:
        """Takes in what one of our own lines says beyond its rank."""
        if self.is_ours and list_name != self.list_name:
            raise LabError(_("A run is of one list, and this line is of another."))
        self.list_name = list_name
        self.is_ours = True
        self._totals |= dict.fromkeys(notes.get("empty", ()), 0)
        self._deeper[topic] += notes.get("deeper", ())
        for total in notes.get("total", ()):
            self._totals[topic] = int(_number(total))

    def results(self) -> list[TopicResult]:
        """What each topic found. A total is never less than the records that the file lists."""
        results = []
        for name, topic in self._topics.items():
            if self.is_ours and name not in self._orders and name not in self._totals:
                continue
            order = self._orders.get(name, {})
            deeper = [record for record in dict.fromkeys(self._deeper[name]) if record not in order]
            total = max(self._totals.get(name, 0), len(order) + len(deeper))
            results.append(TopicResult(topic, total, sorted(order, key=order.__getitem__), deeper))
        return results


@contextmanager
def _at(name: str, line: int) -> Iterator[None]:
    """Puts the file and the line in front of any error raised within."""
    try:
        yield
    except SommaireError as error:
        raise InputError(f"{at_line(name, line)}: {error}") from error


def _rows(data: bytes, name: str, spaced: bool, warn: Warn | None = None) -> list[Row]:
    """The rows of a workbook, a TREC file or a CSV file, whichever the data is.

    `spaced` says that the TREC form of this file is cut at any blank, and not only at tabs.
    """
    if is_workbook(data):
        return list(workbook_rows(data, name))
    lines = text_lines(data, name, warn)
    content = {
        number: line.rstrip() for number, line in enumerate(lines, 1) if line.strip() and not _COMMENT.fullmatch(line)
    }
    if not content:
        return []
    first_number = min(content)
    first_line = content[first_number].lstrip()
    has_header = bool(_header(first_line.split("\t")))
    if not has_header and spaced and _CUT_AT_BLANKS.fullmatch(first_line):
        return [Row(number, [_unescaped(cell) for cell in line.split()]) for number, line in content.items()]
    if not has_header and not spaced and _CUT_AT_TABS.match(first_line):
        return [Row(number, [_unquoted(cell.strip()) for cell in line.split("\t")]) for number, line in content.items()]
    # In CSV only the opening lines may be comments. They are blanked, so that the others keep their numbers.
    opening = first_number - 1
    rows = text_rows([""] * opening + lines[opening:], name)
    return [Row(row.line, [_unguarded(cell) for cell in row.cells]) for row in rows]


def _unguarded(cell: str) -> str:
    """A CSV cell without the apostrophes that an export added to keep it as text."""
    return _GUARD.sub(lambda found: found[1] or "", cell)


def _unescaped(cell: str) -> str:
    """A cell of a TREC file, in which a space is written `%20`."""
    return cell.replace("%20", " ").replace("%25", "%")


def _unquoted(cell: str) -> str:
    """A cell without a spreadsheet's quotes, which double those inside. Other quotes mark a phrase, and stay."""
    return cell[1:-1].replace('""', '"') if re.fullmatch(r'"[^"]*(""[^"]*)+"', cell) else cell


def _header(cells: list[str]) -> list[str]:
    """The columns that a row names, or nothing if it is not a header."""
    columns = [_COLUMNS.get("".join(words(cell)), "-") for cell in cells]
    if "topic" not in columns:
        columns = ["topic" if column == "id" else column for column in columns]
    return columns if len(set(columns) - {"-", "total", "list"}) >= 2 else []


def _entries(rows: list[Row], name: str, layouts: _Layouts, needed: tuple[str, ...]) -> Iterator[_Entry]:
    """Each row's cells by column, going by the headers if there are any, and else by `layouts`.

    In a workbook, sheets that lack the `needed` columns are about something else, and are passed over.
    """
    sheets: dict[str, list[Row]] = {}
    for row in rows:
        sheets.setdefault(row.sheet, []).append(row)
    tables = [table for sheet in sheets.values() if (table := _as_table(sheet))]
    if not tables:
        yield from _entries_without_header(rows, name, layouts)
        return
    usable = [table for table in tables if _has_columns(table, needed)]
    if not usable:
        message = _("The header must name these columns: %(columns)s.", columns=", ".join(needed))
        raise InputError(f"{at_line(name, tables[0].header.line)}: {message}")
    for table in usable:
        yield from _entries_under_header(table, name)


def _as_table(rows: list[Row]) -> _Table | None:
    """A sheet's header and the rows under it, or None if it has no header. Titles of one cell may stand above."""
    for place, row in enumerate(rows):
        if sum(map(bool, row.cells)) > 1:
            columns = _header(row.cells)
            return _Table(row, columns, rows[place + 1 :]) if columns else None
    return None


def _has_columns(table: _Table, needed: tuple[str, ...]) -> bool:
    """Whether a table has all these columns. A score will do for a grade."""
    columns = {"grade" if column == "score" else column for column in table.columns}
    return columns.issuperset(needed)


def _entries_under_header(table: _Table, name: str) -> Iterator[_Entry]:
    """The entries of a table. A row that repeats the header is skipped."""
    for row in table.rows:
        if len(row.cells) > len(table.columns):
            message = _("This row has more cells than the header.")
            raise InputError(f"{at_line(name, row.line)}: {message}")
        if row.cells != table.header.cells:
            yield row.line, _named(table.columns, row.cells)


def _entries_without_header(rows: list[Row], name: str, layouts: _Layouts) -> Iterator[_Entry]:
    """The entries of rows whose columns are told by their number."""
    for row in rows:
        if len(row.cells) not in layouts:
            shortest = layouts[min(layouts)]
            message = _("Expected these columns: %(columns)s.", columns=", ".join(shortest.split()))
            raise InputError(f"{at_line(name, row.line)}: {message}")
        yield row.line, _named(layouts[len(row.cells)].split(), row.cells)


def _named(columns: list[str], cells: list[str]) -> dict[str, str]:
    """A row's cells by column. Topic or record 12 is the same when a spreadsheet writes it 12.0."""
    named = {column: unicodedata.normalize("NFC", cell) for column, cell in zip(columns, cells, strict=False)}
    named["topic"] = unicodedata.normalize("NFKC", named.get("topic", ""))
    for column in named.keys() & {"topic", "record"}:
        named[column] = re.sub(r"^(\d+)[.,]0$", r"\1", named[column])
    return named


def _trec_topics(text: str) -> Iterator[_Entry]:
    """The entries of a TREC topics file: each a `<top>`, with `<num>`, `<title>`, `<desc>` and `<narr>`.

    Closing tags and a language prefix are optional.
    """
    line = 1
    for piece in re.split(r"(?i)(?=<top>)", text):
        if piece[:5].lower() == "<top>":
            tags = re.findall(r"(?is)<(?:\w\w-)?(\w+)>(.*?)(?=</?[\w-]+>|\Z)", piece)
            parts = {tag.lower(): _content(value) for tag, value in tags}
            need = " ".join(filter(None, (parts.get("desc"), parts.get("narr"))))
            query = parts.get("title") or parts.get("desc", "")
            number = parts.get("num", "")
            # TREC's own files write 051 for the topic that their judgments call 51.
            number = (number.lstrip("0") or "0") if number.isdecimal() else number
            yield line, {"topic": number, "query": query, "need": need, "field": parts.get("field", "")}
        line += piece.count("\n")


def _content(value: str) -> str:
    """The text of a TREC tag, on one line and without a label such as `Number:`."""
    text = re.sub(r"^(Number|Topic|Description|Narrative): ?", "", " ".join(value.split()))
    return unicodedata.normalize("NFC", html.unescape(text))


def _number(text: str) -> float:
    """The finite number in a cell, which may be written the French way: `1 234,5`."""
    try:
        value = float(re.sub(r"(?<=\d) (?=\d{3})", "", unicodedata.normalize("NFKC", text)).replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise LabError(_("“%(text)s” is not a number.", text=text))
    return value


def _grade(text: str) -> int:
    """The grade in a cell, as a number or a word. TREC marks some records below 0: they are not relevant."""
    named = {_(label).casefold(): grade for grade, label in GRADES.items()} | {"oui": 1, "yes": 1, "non": 0, "no": 0}
    value = float(named[text.casefold()]) if text.casefold() in named else _number(text)
    if not value.is_integer():
        raise LabError(_("A grade is a whole number from 0 to %(limit)s.", limit=MAX_GRADE))
    return max(int(value), 0)


def _moment(text: str) -> str:
    """The date in a cell, in ISO 8601 and UTC. It may be written day first, as a French spreadsheet saves it."""
    if not text:
        return ""
    try:
        moment = datetime.fromisoformat(re.sub(r"^(\d\d)[/.-](\d\d)[/.-](\d{4})", r"\3-\2-\1", text).replace("/", "-"))
        return (moment.astimezone(UTC) if moment.tzinfo else moment).isoformat(timespec="seconds")[:19] + "Z"
    except (ValueError, OverflowError):
        raise LabError(_("“%(text)s” is not a date such as 2024-12-31.", text=text)) from None
