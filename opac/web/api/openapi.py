"""The OpenAPI 3.1 document. Parameters come from what reads them, and schemas from the structures that are encoded."""

import ast
import inspect
from dataclasses import dataclass, fields
from functools import cache
from importlib.metadata import version
from itertools import pairwise
from typing import Any

import msgspec

from indexer.schema import FACETS
from opac.search.help.completion import Completions
from opac.search.request import extras, state
from opac.search.request.extras import Extras
from opac.search.request.state import SearchState
from opac.search.results.answer import Results
from opac.search.results.record_json import Record
from opac.web.site.answers import Error
from opac.web.site.languages import LANGUAGES

Json = dict[str, Any]
SCHEMAS = "#/components/schemas/"
RELEASED_NAMES = {"Copy": "Item"}


@dataclass(frozen=True)
class Operation:
    """One route of the API, as the OpenAPI document describes it."""

    name: str
    summary: str
    answer: type[msgspec.Struct] | None
    """None for an object whose keys are not ours to describe."""
    parameters: tuple[str, ...] = ()
    errors: tuple[int, ...] = ()


_SEARCH = tuple(state.REPEATED.get(field.name, field.name) for field in fields(SearchState))
_EXTRAS = tuple(field.name for field in fields(Extras))

OPERATIONS = {
    "/search": Operation(
        "search", "Search, with facets and the reasons for each hit", Results, _SEARCH + _EXTRAS, (400, 503)
    ),
    "/complete": Operation("complete", "Titles and headings that begin so", Completions, ("q", "field"), (400, 503)),
    "/records/{record_id}": Operation("record", "One record", Record, ("record_id",), (404, 503)),
    "/records/": Operation("recordByQuery", "One record, if a path cannot hold its id", Record, ("id",), (404, 503)),
    "/openapi.json": Operation("openapi", "This document", None),
}

ERRORS = {
    400: "A parameter is wrong, or past a limit",
    404: "There is no such record",
    503: "The catalogue is not built yet, or cannot be read",
}


def document(base_url: str) -> Json:
    """The OpenAPI document of the API at `base_url`."""
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "Sommaire",
            "version": version("sommaire"),
            "description": "Read-only access to a library's catalogue. Later releases may add keys and values.",
        },
        "servers": [{"url": base_url}],
        "paths": {path: {"get": _operation(operation)} for path, operation in OPERATIONS.items()},
        "components": {"parameters": _parameters(), "schemas": _schemas()},
    }


def _operation(operation: Operation) -> Json:
    tagged = {"ETag": _header("Send it back as If-None-Match")}
    responses = {
        "200": {"description": operation.summary, "headers": tagged, "content": _content(operation.answer)},
        "304": {"description": "The answer that has this ETag still holds", "headers": tagged},
        **{str(status): {"description": ERRORS[status], "content": _content(Error)} for status in operation.errors},
        "default": {"description": "Any other error", "content": _content(Error)},
    }
    if "503" in responses:
        responses["503"]["headers"] = {"Retry-After": _header("Seconds to wait")}
    names = (*operation.parameters, "lang", "If-None-Match")
    return {
        "operationId": operation.name,
        "summary": operation.summary,
        "parameters": [{"$ref": f"#/components/parameters/{name}"} for name in names],
        "responses": responses,
    }


def _header(description: str) -> Json:
    return {"description": description, "required": True, "schema": {"type": "string"}}


def _content(struct: type | None) -> Json:
    return {"application/json": {"schema": {"$ref": SCHEMAS + struct.__name__} if struct else {"type": "object"}}}


@cache
def _parameters() -> Json:
    text, notes = {"type": "string"}, _attribute_notes(SearchState)
    languages = text | {"enum": list(LANGUAGES)}
    listed = [
        *(
            _parameter(name, notes.get(field.name, ""), _search_schema(field.name, field.default))
            for name, field in zip(_SEARCH, fields(SearchState), strict=True)
        ),
        *_extras_parameters(),
        _parameter("record_id", "A hit's `id`.", text, "path", required=True),
        _parameter("id", "A hit's `id`.", text, required=True),
        _parameter("lang", "The language of labels and messages. It wins over Accept-Language.", languages),
        _parameter("If-None-Match", "The ETag of an earlier answer.", text, "header"),
    ]
    return {parameter["name"]: parameter for parameter in listed}


def _extras_parameters() -> list[Json]:
    notes = _attribute_notes(Extras)
    names = {"type": "array", "items": {"type": "string", "enum": [*extras.COUNTED_FACETS, extras.NO_FACETS]}}
    return [
        _parameter("facets", notes["facets"], names) | {"style": "form", "explode": False},
        _parameter("explain", notes["explain"], {"type": "string", "enum": list(extras.EXPLAIN), "default": "on"}),
    ]


def _parameter(name: str, description: str, schema: Json, place: str = "query", required: bool = False) -> Json:
    return {"name": name, "in": place, "description": description, "required": required, "schema": schema}


def _search_schema(attribute: str, default: object) -> Json:
    schema: Json
    if attribute in state.REPEATED:
        choice = {"type": "string", "pattern": rf"^({'|'.join(FACETS)}):.*\S"}
        return {"type": "array", "items": choice, "maxItems": state.MAX_FILTERS}
    if attribute in state.OPTIONS:
        schema = {"type": "string", "enum": list(state.OPTIONS[attribute])}
    elif attribute in state.RANGES:
        low, high = state.RANGES[attribute]
        schema = {"type": "integer", "minimum": low, "maximum": high}
    else:
        schema = {"type": "string", "maxLength": state.MAX_QUERY_LENGTH}
    return schema | ({"default": default} if default else {})


@cache
def _schemas() -> Json:
    roots = [Error, *(operation.answer for operation in OPERATIONS.values() if operation.answer)]
    _references, schemas = msgspec.json.schema_components(roots, ref_template=SCHEMAS + "{name}")
    for struct in _structs(msgspec.inspect.multi_type_info(roots)):
        schema, notes = schemas[struct.cls.__name__], _attribute_notes(struct.cls)
        # msgspec describes what it would read. What it writes has every key, so defaults do not apply.
        schema["required"] = list(schema["properties"])
        for field in struct.fields:
            described = schema["properties"][field.encode_name]
            described.pop("default", None)
            if field.name in notes:
                described["description"] = notes[field.name]
    return _under_released_names(schemas)


def _under_released_names(schemas: Json) -> Json:
    """The schemas, with the names that generated clients know them by, whatever the classes are called."""
    text = msgspec.json.encode(schemas).decode()
    for name, released in RELEASED_NAMES.items():
        text = text.replace(f'"{name}"', f'"{released}"').replace(f'"{SCHEMAS}{name}"', f'"{SCHEMAS}{released}"')
    renamed: Json = msgspec.json.decode(text)
    return renamed


def _structs(roots: tuple[msgspec.inspect.Type, ...]) -> list[msgspec.inspect.StructType]:
    """Every structure within these types, once."""
    found, pending = {}, list(roots)
    while pending:
        match pending.pop():
            case msgspec.inspect.StructType() as struct if struct.cls not in found:
                found[struct.cls] = struct
                pending += (field.type for field in struct.fields)
            case msgspec.inspect.CollectionType(item_type=inner) | msgspec.inspect.DictType(value_type=inner):
                pending.append(inner)
            case msgspec.inspect.UnionType(types=several) | msgspec.inspect.TupleType(item_types=several):
                pending += several
    return list(found.values())


def _attribute_notes(cls: type) -> dict[str, str]:
    """The string that follows each attribute in the source of a class, which Python itself discards."""
    (definition,) = ast.parse(inspect.getsource(cls)).body
    notes = {}
    for pair in pairwise(ast.iter_child_nodes(definition)):
        match pair:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(note))):
                notes[name] = " ".join(note.split())
    return notes
