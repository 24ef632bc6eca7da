"""SKOS and SKOS-XL, in Turtle, N-Triples, N3 or RDF/XML."""

import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import IO, Literal, NamedTuple

from indexer.files.sheets import at_line
from indexer.support.errors import InputError
from indexer.support.i18n import _
from indexer.support.notices import notice
from indexer.vocabulary.model import Assertion, Concept, Problem
from indexer.vocabulary.relations import tidy

_SKOS = "http://www.w3.org/2004/02/skos/core#"
_XL = "http://www.w3.org/2008/05/skos-xl#"
_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_LABELS = ("prefLabel", "altLabel", "hiddenLabel")
_LINKS = ("broader", "narrower", "related")
_NOTES = ("scopeNote", "definition")
_PROPERTIES = {
    **{_SKOS + name: name for name in (*_LABELS, *_LINKS, *_NOTES, "exactMatch")},
    **{_XL + name: name for name in _LABELS},
    _XL + "literalForm": "value",
    _RDF + "value": "value",
    "http://www.w3.org/2002/07/owl#sameAs": "exactMatch",
}
_GROUP = re.compile(r"[#/](?:ConceptScheme|(?:Ordered)?Collection|ConceptGroup|ThesaurusArray|Ontology)$")
_GROUPING = {_SKOS + name for name in ("member", "memberList", "hasTopConcept")}

_Node = dict[str, list[tuple[str | None, str]]]
"""By property: a language and a text, or None and another node's name."""


_RDF_XML = re.compile(r"<(?:[\w.-]+:)?RDF[\s>]|xmlns[^=\s]*=.http://www\.w3\.org/2004/02/skos/core#")
_TURTLE = re.compile(r"@prefix\s|@base\s|(?i:prefix\s+\S*:|base)\s*<|(?:<[^\s<>]*[:/#][^\s<>]*>|_:\S+)\s*(?:<|a\s)")

Syntax = Literal["turtle", "n3", "xml"]


class Document(NamedTuple):
    """One RDF file, with the name that messages give it."""

    name: str
    data: bytes | IO[bytes]
    """If XML, as `plain_xml` leaves it."""
    syntax: Syntax


def syntax_of(first_lines: Iterable[str]) -> Syntax | None:
    """The RDF syntax that a file's first lines show, or None."""
    start = "\n".join(line for line in first_lines if not line.lstrip().startswith("#")).lstrip()
    if _TURTLE.match(start):
        return "turtle"
    return "xml" if start.startswith("<") and _RDF_XML.search(start) else None


class _Graph:
    """The statements that matter, in a temporary database that goes to disk once it outgrows its cache."""

    def __init__(self, database: sqlite3.Connection, documents: Iterable[Document]) -> None:
        self._database = database
        database.execute("CREATE TABLE said (subject, property, language, text)")
        database.execute("CREATE TABLE headings (uri PRIMARY KEY, label) WITHOUT ROWID")
        for number, document in enumerate(documents):
            database.executemany("INSERT INTO said VALUES (?, ?, ?, ?)", _statements(document, number))
        database.execute("CREATE INDEX by_subject ON said (subject)")
        headings = ((uri, heading[1]) for uri, node in self.nodes() if (heading := _heading(node, self)))
        self.size = database.executemany("INSERT INTO headings VALUES (?, ?)", headings).rowcount

    def node(self, uri: str) -> _Node:
        """All that is said of one resource."""
        node: _Node = {}
        query = "SELECT property, language, text FROM said WHERE subject = ? ORDER BY rowid"
        for name, language, text in self._database.execute(query, (uri,)):
            node.setdefault(name, []).append((language, text))
        return node

    def nodes(self) -> Iterator[tuple[str, _Node]]:
        """Each resource with its URI, in the order of the file, without those that only group concepts."""
        for (uri,) in self._database.execute("SELECT subject FROM said GROUP BY subject ORDER BY min(rowid)"):
            if "group" not in (node := self.node(uri)):
                yield uri, node

    def label(self, uri: str) -> str:
        """A concept's heading, or nothing if the file gives it none."""
        row = self._database.execute("SELECT label FROM headings WHERE uri = ?", (uri,)).fetchone()
        return _subdivided(row[0]) if row else ""


def read_skos(documents: Iterable[Document], name: str) -> Iterator[Assertion]:
    """The concepts of these documents, read as one graph, since a concept may be spread over several."""
    try:
        with closing(sqlite3.connect("")) as database:
            graph = _Graph(database, documents)
            if graph.size < 1:
                raise InputError(_("%(file)s: no SKOS concept was found", file=name))
            for uri, node in graph.nodes():
                if concept := _concept(uri, node, graph, f"{name}, <{uri}>"):
                    yield from _linked(concept, node, graph)
                elif "concept" in node:
                    yield Problem(f"{name}, <{uri}>", notice("no_preferred_label"))
    except sqlite3.OperationalError as error:  # The temporary folder is full.
        raise InputError(f"{name}: {error}") from error


def _linked(concept: Concept, node: _Node, graph: _Graph) -> Iterator[Assertion]:
    missing = []
    for link in _LINKS:
        labels = {target: graph.label(target) for _language, target in node.get(link, ())}
        getattr(concept, link).extend(dict.fromkeys(filter(None, labels.values())))
        missing += [target for target, label in labels.items() if not label and "group" not in graph.node(target)]
    yield concept
    if missing:
        listed = ", ".join(missing[:3]) + ("…" if missing[3:] else "")
        yield Problem(concept.where, notice("links_outside_file", uris=listed))


def is_plain_xml(data: bytes) -> bool:
    """Whether the XML declares itself as UTF-8 and has no document type."""
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", data)
    is_utf8 = declared[1].lower() == b"utf-8" if declared else data.startswith(b"<?xml ") or not data
    return is_utf8 and b"<!DOCTYPE" not in data


def plain_xml(data: bytes, name: str) -> bytes:
    """The XML as UTF-8, without a DTD. libxml2 bounds the expansion of entities, which the RDF parser may not."""
    from lxml import etree

    if is_plain_xml(data):
        return data
    parser = etree.XMLParser(resolve_entities="internal", no_network=True)  # type: ignore[arg-type]
    try:
        return etree.tostring(etree.fromstring(data.lstrip(), parser), encoding="utf-8")
    except etree.XMLSyntaxError as error:
        raise _unreadable(name, error) from error


def _unreadable(name: str, error: SyntaxError) -> InputError:
    where = at_line(name, error.lineno) if error.lineno else name
    return InputError(_("%(where)s: this is not valid RDF: %(cause)s", where=where, cause=error.msg))


def _statements(document: Document, number: int) -> Iterator[tuple[str, str, str | None, str]]:
    import pyoxigraph as rdf

    def named(term: object) -> str:
        """A blank node's name holds only within its document."""
        value: str = getattr(term, "value", "")
        return f"{value}.{number}" if number and isinstance(term, rdf.BlankNode) else value

    syntax = {"turtle": rdf.RdfFormat.TURTLE, "n3": rdf.RdfFormat.N3, "xml": rdf.RdfFormat.RDF_XML}[document.syntax]
    try:
        for quad in rdf.parse(document.data, syntax, base_iri="file:///", lenient=True):
            predicate = quad.predicate.value
            if known := _PROPERTIES.get(predicate):
                value = quad.object
                language = (value.language or "").lower() if isinstance(value, rdf.Literal) else None
                yield named(quad.subject), known, language, named(value)
            elif predicate in _GROUPING or (predicate == _RDF + "type" and _GROUP.search(named(quad.object))):
                yield named(quad.subject), "group", None, ""
            elif predicate == _RDF + "type" and named(quad.object) == _SKOS + "Concept":
                yield named(quad.subject), "concept", None, ""
    except SyntaxError as error:
        raise _unreadable(document.name, error) from error
    except MemoryError as error:  # One term is larger than the parser's buffer.
        raise _unreadable(document.name, SyntaxError(str(error))) from error


def _texts(node: _Node, names: tuple[str, ...], graph: _Graph) -> list[tuple[str, str]]:
    """The language and text of each of these properties, given directly or through a node of its own."""
    found = []
    for name in names:
        for value in node.get(name, ()):
            for tag, text in [value] if value[0] is not None else graph.node(value[1]).get("value", ()):
                if tag is not None and (text := tidy(text)):
                    found.append(("fr" if tag.partition("-")[0] in ("fr", "fre", "fra") else tag, text))
    return list(dict.fromkeys(found))


def _heading(node: _Node, graph: _Graph) -> tuple[str, str] | None:
    """The language and text of the preferred label: French, else untagged, else English, else any."""
    preferred = _texts(node, _LABELS[:1], graph)
    return min(preferred, key=lambda pair: (pair[0] != "fr", pair[0] != "", pair[0][:2] != "en", pair[0]), default=None)


def _concept(uri: str, node: _Node, graph: _Graph, where: str) -> Concept | None:
    if not (heading := _heading(node, graph)):
        return None
    language, label = heading
    concept = Concept(_subdivided(label), where=where)
    for tag, text in _texts(node, _LABELS, graph):
        if tag not in ("fr", "", language):
            concept.translations.append((tag, _subdivided(text)))
        elif text != label:
            concept.variants.append(_subdivided(text))
    concept.notes = [text for tag, text in _texts(node, _NOTES, graph) if tag in ("fr", "", language)]
    concept.numbers = [uri, *(other for _tag, other in node.get("exactMatch", ()))]
    return concept


def _subdivided(label: str) -> str:
    return re.sub(r" ?-- ?", " -- ", label)
