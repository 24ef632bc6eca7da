"""SKOS and SKOS-XL, in Turtle, N-Triples or RDF/XML."""

import re
from collections import defaultdict
from collections.abc import Iterator

from indexer.errors import InputError
from indexer.i18n import _
from indexer.spreadsheets import at_line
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


def read_skos(data: bytes, name: str, xml: bool) -> Iterator[Assertion]:
    nodes, typed, groups = _parse(_plain_xml(data, name) if xml else data, name, xml)
    concepts = {
        uri: concept
        for uri, node in nodes.items()
        if uri not in groups and (concept := _concept(uri, node, nodes, f"{name}, <{uri}>"))
    }
    if not concepts:
        raise InputError(_("%(file)s: no SKOS concept was found", file=name))
    for uri in sorted(typed - groups - concepts.keys()):
        yield Problem(f"{name}, <{uri}>", _("this concept has no preferred label"))
    for uri, concept in concepts.items():
        missing = []
        for link in _LINKS:
            targets = dict.fromkeys(target for _language, target in nodes[uri].get(link, ()))
            getattr(concept, link).extend(dict.fromkeys(concepts[t].label for t in targets if t in concepts))
            missing += [target for target in targets if target not in concepts and target not in groups]
        yield concept
        if missing:
            listed = ", ".join(missing[:3]) + ("…" if missing[3:] else "")
            yield Problem(concept.where, _("links to concepts not in the file are left out: %(uris)s", uris=listed))


def _plain_xml(data: bytes, name: str) -> bytes:
    """As UTF-8 without a DTD. libxml2 bounds the expansion of entities, which the RDF parser may not."""
    from lxml import etree

    if b"<!DOCTYPE" not in data and re.match(rb"""<\?xml[^>]*encoding=["']utf-8""", data, re.IGNORECASE):
        return data
    parser = etree.XMLParser(resolve_entities="internal", no_network=True)  # type: ignore[arg-type]
    try:
        return etree.tostring(etree.fromstring(data.lstrip(), parser), encoding="utf-8")
    except etree.XMLSyntaxError as error:
        raise _unreadable(name, error) from error


def _unreadable(name: str, error: SyntaxError) -> InputError:
    where = at_line(name, error.lineno) if error.lineno else name
    return InputError(_("%(where)s: this is not valid RDF: %(cause)s", where=where, cause=error.msg))


def _parse(data: bytes, name: str, xml: bool) -> tuple[dict[str, _Node], set[str], set[str]]:
    """The nodes, those said to be concepts, and those that only group concepts."""
    from pyoxigraph import Literal, RdfFormat, parse

    nodes: dict[str, _Node] = defaultdict(dict)
    typed, groups = set[str](), set[str]()
    try:
        for quad in parse(data, RdfFormat.RDF_XML if xml else RdfFormat.TURTLE, base_iri="file:///", lenient=True):
            predicate, value = quad.predicate.value, quad.object
            subject, text = getattr(quad.subject, "value", ""), getattr(value, "value", "")
            if known := _PROPERTIES.get(predicate):
                language = (value.language or "").lower() if isinstance(value, Literal) else None
                nodes[subject].setdefault(known, []).append((language, text))
            elif predicate in _GROUPING or (predicate == _RDF + "type" and _GROUP.search(text)):
                groups.add(subject)
            elif predicate == _RDF + "type" and text == _SKOS + "Concept":
                typed.add(subject)
    except SyntaxError as error:
        raise _unreadable(name, error) from error
    return dict(nodes), typed, groups


def _texts(node: _Node, names: tuple[str, ...], nodes: dict[str, _Node]) -> list[tuple[str, str]]:
    """(language, text), given directly or through a node of its own."""
    found = []
    for name in names:
        for value in node.get(name, ()):
            for tag, text in [value] if value[0] is not None else nodes.get(value[1], {}).get("value", ()):
                if tag is not None and (text := tidy(text)):
                    found.append(("fr" if tag.partition("-")[0] in ("fr", "fre", "fra") else tag, text))
    return list(dict.fromkeys(found))


def _concept(uri: str, node: _Node, nodes: dict[str, _Node], where: str) -> Concept | None:
    preferred = _texts(node, _LABELS[:1], nodes)
    if not preferred:
        return None
    language, label = min(preferred, key=lambda pair: (pair[0] != "fr", pair[0] != "", pair[0][:2] != "en", pair[0]))
    concept = Concept(_subdivided(label), where=where)
    for tag, text in _texts(node, _LABELS, nodes):
        if tag not in ("fr", "", language):
            concept.translations.append((tag, _subdivided(text)))
        elif text != label:
            concept.variants.append(_subdivided(text))
    concept.notes = [text for tag, text in _texts(node, _NOTES, nodes) if tag in ("fr", "", language)]
    concept.numbers = [uri, *(other for _tag, other in node.get("exactMatch", ()))]
    return concept


def _subdivided(label: str) -> str:
    return re.sub(r" ?-- ?", " -- ", label)
