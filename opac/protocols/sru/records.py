"""The schemas in which records are sent."""

from collections.abc import Callable
from dataclasses import dataclass

from lxml import etree

from indexer.generations.generation import Generation
from indexer.mapping.public import public_record
from indexer.marc.export import declared_unicode
from indexer.marc.flavour import flavour
from indexer.marc.marcxml import to_element
from indexer.marc.record import MarcRecord
from indexer.source import Source
from opac.protocols.dublin_core import dublin_core
from opac.protocols.sru.diagnostics import Code, Diagnostic

_MARCXCHANGE = "info:lc/xmlns/marcxchange-v2"
_DC = {"srw_dc": "info:srw/schema/1/dc-schema", "dc": "http://purl.org/dc/elements/1.1/"}


@dataclass(frozen=True)
class Schema:
    name: str
    identifier: str
    title: str
    write: Callable[[Generation, Source, str], etree._Element]
    """Also takes the address of the record's page."""


def _public(generation: Generation, source: Source) -> MarcRecord:
    return declared_unicode(public_record(source, generation.profiles[source.profile]))


def _marcxml(generation: Generation, source: Source, url: str) -> etree._Element:
    return to_element(_public(generation, source))


def _marcxchange(generation: Generation, source: Source, url: str) -> etree._Element:
    record = _public(generation, source)
    element = to_element(record, _MARCXCHANGE)
    element.set("format", flavour(record)[0].upper())
    element.set("type", "Bibliographic")
    return element


def _dc(generation: Generation, source: Source, url: str) -> etree._Element:
    element = etree.Element(f"{{{_DC['srw_dc']}}}dc", nsmap=_DC)
    for name, text in dublin_core(generation.describe(source), url):
        etree.SubElement(element, f"{{{_DC['dc']}}}{name}").text = text
    return element


SCHEMAS = (
    Schema("marcxml", "info:srw/schema/1/marcxml-v1.1", "MARCXML", _marcxml),
    Schema("marcxchange", _MARCXCHANGE, "MarcXchange", _marcxchange),
    Schema("dc", "info:srw/schema/1/dc-v1.1", "Dublin Core", _dc),
)
"""The first is the default."""


def find_schema(name: str) -> Schema:
    for schema in SCHEMAS:
        if name.lower() in ("", schema.name, schema.identifier):
            return schema
    raise Diagnostic(Code.UNKNOWN_SCHEMA_FOR_RETRIEVAL, name)
