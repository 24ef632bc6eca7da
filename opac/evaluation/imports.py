"""Reads topics, judgments and runs: TREC files, CSV, xlsx or ods. `name` is the file's, for messages."""

import html
import math
import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from indexer.files.sheets import Row, Warn, at_line, is_workbook, text_lines, text_rows, workbook_rows
from indexer.support.errors import InputError, SommaireError
from indexer.support.i18n import _
from indexer.text.words import words
from opac.evaluation.model import GRADES, MAX_GRADE, Judgment, LabError, Run, Topic, TopicResult, now
from opac.search.request.declarations import FIELDS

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
}
_COLUMNS = {alias: column for column, aliases in _HEADERS.items() for alias in aliases.split()}
_FIELDS = {alias: field.name for field in FIELDS.values() for alias in (field.name, *field.aliases)}
_COMMENT = re.compile(r"\s*#+( .*)?")
_GUARD = re.compile(r"(^|[;,])'(?=[\s\"]*[=+\-@＝＋－＠])|^'(?=(?:0\d+|\d{12,})$)")
"""The apostrophes that an export adds to keep a cell as text."""

_Entry = tuple[int, dict[str, str]]
_Layouts = dict[int, str]
"""The columns of a row without a header, by its number of cells."""


def read_topics(data: bytes, name: str, warn: Warn | None = None) -> list[Topic]:
    """`warn` is told if the character set is uncertain."""
    lines = None if is_workbook(data) else text_lines(data, name, warn)
    if lines and re.match(r"\s*(<[^>]*>\s*)*<top>", text := "\n".join(lines), re.IGNORECASE):
        entries = _classic(text)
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
    data: bytes, name: str, topics: Collection[str] | None = None, judge: str = "", warn: Warn | None = None
) -> list[Judgment]:
    """With `topics`, a judgment of any other topic is an error. A row whose grade is empty is not judged yet."""
    layouts = {3: "topic record grade", 4: "topic - record grade"}
    judgments: dict[tuple[str, str], Judgment] = {}
    for line, cells in _entries(_rows(data, name, spaced=True, warn=warn), name, layouts, ("topic", "record", "grade")):
        if not (grade := cells.get("grade") or cells.get("score")):
            continue
        with _at(name, line):
            who, when, title = cells.get("judge") or judge, cells.get("when", ""), cells.get("title", "")
            one = Judgment(cells.get("topic", ""), cells.get("record", ""), _grade(grade), who, _moment(when), title)
            one.check()
            if not one.topic or (topics is not None and one.topic not in topics):
                raise LabError(_("There is no topic “%(id)s”.", id=one.topic))
            if judgments.setdefault((one.topic, one.record), one).grade != one.grade:
                raise LabError(_("Record %(record)s already has another grade for this topic.", record=one.record))
    if not judgments:
        raise InputError(_("%(file)s holds no judgment.", file=name))
    return list(judgments.values())


def read_run(data: bytes, name: str, topics: Collection[Topic]) -> Run:
    """Ordered by score, then by rank. A topic that the file lacks found nothing. `measure` gives it its measures."""
    layouts = {3: "topic record rank", 5: "topic - record rank score", 6: "topic - record rank score -"}
    orders: dict[str, dict[str, tuple[float, float]]] = {topic.id: {} for topic in topics}
    for line, cells in _entries(_rows(data, name, spaced=True), name, layouts, ("topic", "record")):
        with _at(name, line):
            topic, record = cells.get("topic", ""), cells.get("record", "")
            Judgment(topic, record, 0).check()
            if topic not in orders:
                raise LabError(_("There is no topic “%(id)s”.", id=topic))
            if record in orders[topic]:
                raise LabError(_("Record %(record)s is ranked twice for this topic.", record=record))
            orders[topic][record] = -_number(cells.get("score") or "0"), _number(cells.get("rank") or "0")
    if not (depth := max(map(len, orders.values()), default=0)):
        raise InputError(_("%(file)s ranks no record.", file=name))
    results = [TopicResult(t, len(orders[t.id]), sorted(orders[t.id], key=orders[t.id].__getitem__)) for t in topics]
    return Run(Path(name).stem, now(), "", None, depth, results)


@contextmanager
def _at(name: str, line: int) -> Iterator[None]:
    try:
        yield
    except SommaireError as error:
        raise InputError(f"{at_line(name, line)}: {error}") from error


def _rows(data: bytes, name: str, spaced: bool, warn: Warn | None = None) -> list[Row]:
    """`spaced` says that the TREC form of this file is cut at any blank, and not only at tabs."""
    if is_workbook(data):
        return list(workbook_rows(data, name))
    lines = text_lines(data, name, warn)
    kept = [(n, line.rstrip()) for n, line in enumerate(lines, 1) if line.strip() and not _COMMENT.fullmatch(line)]
    first = kept[0][1].lstrip() if kept else ""
    if spaced and re.fullmatch(r'[^\s,;|"]+\s+[^\s,;|"]+(\s+\S+)+', first) and not _header(first.split("\t")):
        return [Row(n, [_unescaped(cell) for cell in line.split()]) for n, line in kept]
    if not spaced and re.match(r'[^\t,;"]+\t', first) and not _header(first.split("\t")):
        return [Row(n, [_unquoted(cell.strip()) for cell in line.split("\t")]) for n, line in kept]
    rows = text_rows(["" if n < kept[0][0] else line for n, line in enumerate(lines, 1)] if kept else [], name)
    return [Row(row.line, [_GUARD.sub(lambda found: found[1] or "", cell) for cell in row.cells]) for row in rows]


def _unescaped(cell: str) -> str:
    return cell.replace("%20", " ").replace("%25", "%")


def _unquoted(cell: str) -> str:
    """Quotes mark a phrase, unless they are doubled inside, as a spreadsheet writes them."""
    return cell[1:-1].replace('""', '"') if re.fullmatch(r'"[^"]*(""[^"]*)+"', cell) else cell


def _header(cells: list[str]) -> list[str]:
    """The columns that a row names, or nothing if it is not a header."""
    columns = [_COLUMNS.get("".join(words(cell)), "-") for cell in cells]
    if "topic" not in columns:
        columns = ["topic" if column == "id" else column for column in columns]
    return columns if len(set(columns) - {"-"}) >= 2 else []


def _entries(rows: list[Row], name: str, layouts: _Layouts, needed: tuple[str, ...]) -> Iterator[_Entry]:
    """A title may stand above the header. In a workbook, sheets that are about something else are passed over."""
    sheets = [[row for row in rows if row.sheet == sheet] for sheet in dict.fromkeys(row.sheet for row in rows)]
    headed = [(sheet, *found) for sheet in sheets if (found := _find_header(sheet))]
    usable = [one for one in headed if set(needed) <= {"grade" if c == "score" else c for c in one[2]}]
    if headed and not usable:
        sheet, place, _columns = headed[0]
        message = _("The header must name these columns: %(columns)s.", columns=", ".join(needed))
        raise InputError(f"{at_line(name, sheet[place].line)}: {message}")
    for sheet, place, columns in usable:
        for row in sheet[place + 1 :]:
            if len(row.cells) > len(columns):
                raise InputError(f"{at_line(name, row.line)}: " + _("This row has more cells than the header."))
            if row.cells != sheet[place].cells:
                yield row.line, _named(columns, row.cells)
    for row in rows if not headed else ():
        if len(row.cells) not in layouts:
            message = _("Expected these columns: %(columns)s.", columns=layouts[min(layouts)].replace(" ", ", "))
            raise InputError(f"{at_line(name, row.line)}: {message}")
        yield row.line, _named(layouts[len(row.cells)].split(), row.cells)


def _named(columns: list[str], cells: list[str]) -> dict[str, str]:
    """Topic or record 12 is the same when a spreadsheet writes it 12.0."""
    named = {column: unicodedata.normalize("NFC", cell) for column, cell in zip(columns, cells, strict=False)}
    named["topic"] = unicodedata.normalize("NFKC", named.get("topic", ""))
    return named | {key: re.sub(r"^(\d+)[.,]0$", r"\1", named[key]) for key in ("topic", "record") if key in named}


def _find_header(rows: list[Row]) -> tuple[int, list[str]] | None:
    for place, row in enumerate(rows):
        if sum(map(bool, row.cells)) > 1:
            return (place, columns) if (columns := _header(row.cells)) else None
    return None


def _classic(text: str) -> Iterator[_Entry]:
    """`<top>`, with `<num>`, `<title>`, `<desc>` and `<narr>`. Closing tags and a language prefix are optional."""
    line = 1
    for piece in re.split(r"(?i)(?=<top>)", text):
        if piece[:5].lower() == "<top>":
            tags = re.findall(r"(?is)<(?:\w\w-)?(\w+)>(.*?)(?=</?[\w-]+>|\Z)", piece)
            parts = {tag.lower(): _content(value) for tag, value in tags}
            need = " ".join(filter(None, (parts.get("desc"), parts.get("narr"))))
            number, query = parts.get("num", ""), parts.get("title") or parts.get("desc", "")
            # TREC's own files write 051 for the topic that their judgments call 51.
            number = (number.lstrip("0") or "0") if number.isdecimal() else number
            yield line, {"topic": number, "query": query, "need": need, "field": parts.get("field", "")}
        line += piece.count("\n")


def _content(value: str) -> str:
    text = re.sub(r"^(Number|Topic|Description|Narrative): ?", "", " ".join(value.split()))
    return unicodedata.normalize("NFC", html.unescape(text))


def _number(text: str) -> float:
    try:
        value = float(re.sub(r"(?<=\d) (?=\d{3})", "", unicodedata.normalize("NFKC", text)).replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise LabError(_("“%(text)s” is not a number.", text=text))
    return value


def _grade(text: str) -> int:
    """TREC marks some records below 0: they are not relevant."""
    named = {_(label).casefold(): grade for grade, label in GRADES.items()} | {"oui": 1, "yes": 1, "non": 0, "no": 0}
    value = float(named[text.casefold()]) if text.casefold() in named else _number(text)
    if not value.is_integer():
        raise LabError(_("A grade is a whole number from 0 to %(limit)s.", limit=MAX_GRADE))
    return max(int(value), 0)


def _moment(text: str) -> str:
    """ISO 8601, or day first as a French spreadsheet saves it."""
    if not text:
        return ""
    try:
        moment = datetime.fromisoformat(re.sub(r"^(\d\d)[/.-](\d\d)[/.-](\d{4})", r"\3-\2-\1", text).replace("/", "-"))
        return (moment.astimezone(UTC) if moment.tzinfo else moment).isoformat(timespec="seconds")[:19] + "Z"
    except (ValueError, OverflowError):
        raise LabError(_("“%(text)s” is not a date such as 2024-12-31.", text=text)) from None
