"""A spreadsheet of term, relation, target."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from indexer.files.sheets import Row, at_line
from indexer.support.i18n import _
from indexer.vocabulary.model import Assertion, Problem
from indexer.vocabulary.relations import Terms, not_understood, plain, relation_named

_TITLES = (
    {"terme", "term", "vedette", "sujet", "subject", "descripteur", "source", "forme"},
    {"relation", "type", "type de relation", "lien", "renvoi"},
    {"cible", "target", "terme cible", "terme lie", "destination", "valeur", "value"},
)


def looks_like_sheet(rows: list[Row]) -> bool:
    """A header, or relations in the second column of half the rows that have one."""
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
    terms = Terms()
    sheets = [(sheet, list(its_rows)) for sheet, its_rows in groupby(rows, lambda row: row.sheet)]
    usable = {sheet for sheet, listed in sheets if looks_like_sheet(listed) or _columns(listed[0].cells)}
    for sheet, listed in sheets:
        if usable and sheet not in usable:
            message = _("this sheet has no relation and is left out; if it lists terms, put “terme” above them")
            terms.problems.append(Problem(f"{name} ({sheet})", message))
            continue
        columns, above = [0, 1, 2], ""
        # A title may stand above the header.
        first = next((at for at, row in enumerate(listed[:10]) if _columns(row.cells)), 0)
        for row in listed[first if all(len(row.cells) < 3 for row in listed[:first]) else 0 :]:
            if header := _columns(row.cells):
                columns, above = header, ""
                continue
            where = at_line(f"{name} ({sheet})" if sheet else name, row.line)
            term, named, target = (row.cells[at] if at < len(row.cells) else "" for at in columns)
            # Merged cells, or a term typed once for several rows.
            term = above = term or above
            relation = relation_named(named)
            if plain(term) and not named and not target:
                terms.concept(term, where)
            elif not (plain(term) and named and plain(target)):
                terms.problems.append(not_understood(where, " | ".join(row.cells)))
            elif relation is None:
                terms.problems.append(Problem(where, _("“%(name)s” is not a known relation", name=named[:120])))
            else:
                for one in filter(plain, [target] if relation == "note" else re.split(r"[\n;|]", target)):
                    terms.relate(term, relation, one, where)
    return terms.statements()
