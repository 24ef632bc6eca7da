"""The advanced form. It writes a query in the syntax of the search box, which the patron then sees and may edit."""

import re
from dataclasses import dataclass

from flask import Blueprint, redirect, render_template, request
from flask.typing import ResponseReturnValue

from indexer.support.i18n import N_, language
from opac.search.request.declarations import FIELDS
from opac.search.request.state import MAX_QUERY_LENGTH, SearchState, one_of
from opac.search.request.syntax import MAX_NESTING
from opac.web.site.context import search_state, searcher
from opac.web.site.urls import search_url

blueprint = Blueprint("advanced", __name__)

FIRST_FIELDS = ("title", "author", "subject", "all")
"""One row for each."""
LIMITS = ("type", "language", "library", "availability")
JOINS = {"AND": N_("and"), "OR": N_("or"), "NOT": N_("except")}
MODES = {"all": N_("all these words"), "any": N_("any of these words"), "phrase": N_("this exact phrase")}
_FRENCH = {"AND": "ET", "OR": "OU", "NOT": "SAUF"}
_SYNTAX = re.compile(r'["«»“”„():]|(?<!\w)-+')
_OPERATOR = re.compile(rf"\b({'|'.join([*_FRENCH, *_FRENCH.values()])})\b")


@dataclass(frozen=True)
class Criterion:
    """One row of the advanced form."""

    join: str
    field: str
    mode: str
    words: list[str]


@blueprint.get("/advanced")
def form() -> ResponseReturnValue:
    """Show the advanced form or, once it is filled in, redirect to its search."""
    state = search_state()
    if "words1" in request.args:
        rows = [row for row in map(_row, range(1, len(FIRST_FIELDS) + 1)) if row.words]
        asked = SearchState.from_params([*state.change().params(), *_query(rows)])
        return redirect(search_url(asked.change(literal="on") if asked.q and asked.field == "all" else asked))
    return render_template(
        "public/advanced.html",
        first_fields=FIRST_FIELDS,
        joins=JOINS,
        modes=MODES,
        limits={name: searcher().facet_values(SearchState(), name) for name in LIMITS},
        operator=_operator,
        prefix=_prefix,
        max_length=MAX_QUERY_LENGTH,
        max_nesting=MAX_NESTING,
    )


def _row(number: int) -> Criterion:
    """What is typed in a row is words, never syntax, apart from `*`."""
    text = _SYNTAX.sub(" ", request.args.get(f"words{number}", ""))
    return Criterion(
        one_of("join", request.args.get(f"join{number}", "AND"), JOINS),
        one_of("field", request.args.get(f"field{number}", "all"), FIELDS),
        one_of("mode", request.args.get(f"mode{number}", "all"), MODES),
        _OPERATOR.sub(lambda found: found[0].lower(), text).split(),
    )


def _query(rows: list[Criterion]) -> list[tuple[str, str]]:
    if len(rows) == 1 and rows[0].join != "NOT":
        return [("q", _words(rows[0])), ("field", rows[0].field)]
    parts: list[str] = []
    for row in rows:
        words = f"({_words(row)})" if len(row.words) > 1 and row.mode != "phrase" else _words(row)
        term = words if row.field == "all" else _prefix(row.field) + words
        if parts:
            parts.append(f"{_operator(row.join)} {term}")
        else:
            parts.append(f"-({term})" if row.join == "NOT" else term)
    return [("q", " ".join(parts))]


def _words(row: Criterion) -> str:
    if row.mode == "phrase":
        return f'"{" ".join(row.words)}"'
    return (f" {_operator('OR')} " if row.mode == "any" else " ").join(row.words)


def _operator(name: str) -> str:
    return _FRENCH[name] if language.get() == "fr" else name


def _prefix(field: str) -> str:
    return f"{FIELDS[field].aliases[0] if language.get() == 'fr' and field != 'isbn' else field}:"
