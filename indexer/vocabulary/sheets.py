"""A spreadsheet of term, relation, target."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from indexer.files.sheets import Row, at_line
from indexer.support.notices import notice
from indexer.vocabulary.model import Assertion, Problem
from indexer.vocabulary.relations import Terms, not_understood, plain, relation_named

_TITLES = (
    {"terme", "term", "vedette", "sujet", "subject", "descripteur", "source", "forme"},
    {"relation", "type", "type de relation", "lien", "renvoi"},
    {"cible", "target", "terme cible", "terme lie", "destination", "valeur", "value"},
)


def looks_like_sheet(rows: list[Row]) -> bool:
    """Whether the rows have a header, or name a relation in half of their second cells."""
    wide = [row.cells for row in rows if len(row.cells) > 1 and row.cells[0]]
    named = sum(bool(relation_named(cells[1])) for cells in wide)
    return named * 2 >= max(len(wide), 1) or any(map(_columns, wide[:5]))


def _columns(cells: list[str]) -> list[int] | None:
    """Where term, relation and target are, if this is a header."""
    names = [plain(cell) for cell in cells]
    found = [next((at for at, name in enumerate(names) if name in titles), -1) for titles in _TITLES]
    if -1 not in found:
        return found
    return [0, 1, 2] if found[:2] == [0, 1] or names == ["terme"] else None


def read_sheet(rows: Iterable[Row], name: str) -> Iterator[Assertion]:
    """What a spreadsheet states, over all its sheets. `name` is what messages call the file."""
    terms = Terms()
    sheets = [(sheet, list(its_rows)) for sheet, its_rows in groupby(rows, lambda row: row.sheet)]
    usable = {sheet for sheet, its_rows in sheets if looks_like_sheet(its_rows) or _columns(its_rows[0].cells)}
    for sheet, its_rows in sheets:
        if usable and sheet not in usable:
            message = notice("sheet_without_relation")
            terms.problems.append(Problem(f"{name} ({sheet})", message))
        else:
            _read_rows(terms, _without_title(its_rows), f"{name} ({sheet})" if sheet else name)
    return terms.statements()


def _without_title(rows: list[Row]) -> list[Row]:
    """The rows from the header on, if those above it are too narrow to state a relation."""
    header_at = next((at for at, row in enumerate(rows[:10]) if _columns(row.cells)), 0)
    return rows[header_at:] if all(len(row.cells) < 3 for row in rows[:header_at]) else rows


def _read_rows(terms: Terms, rows: list[Row], sheet_name: str) -> None:
    """Reads one sheet. A header may come at any row, and gives the order of the columns from there on."""
    columns = [0, 1, 2]
    term_above = ""
    for row in rows:
        if header := _columns(row.cells):
            columns = header
            term_above = ""
            continue
        term, relation_name, target = (row.cells[at] if at < len(row.cells) else "" for at in columns)
        term = term or term_above  # Merged cells, or a term typed once for several rows.
        term_above = term
        where = at_line(sheet_name, row.line)
        if plain(term) and not relation_name and not target:
            terms.concept(term, where)
        elif plain(term) and relation_name and plain(target):
            _relate(terms, term, relation_name, target, where)
        else:
            terms.problems.append(not_understood(where, " | ".join(row.cells)))


def _relate(terms: Terms, term: str, relation_name: str, cell: str, where: str) -> None:
    """States a row's relation to each of the targets in its cell."""
    relation = relation_named(relation_name)
    if relation is None:
        terms.problems.append(Problem(where, notice("unknown_relation", name=relation_name[:120])))
        return
    targets = [cell] if relation == "note" else re.split(r"[\n;|]", cell)
    for target in filter(plain, targets):
        terms.relate(term, relation, target, where)
