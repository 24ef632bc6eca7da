"""The schemas in which records are sent."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from lxml import etree

from indexer.generations.state.generation import Generation
from indexer.mapping.public import public_record
from indexer.source import Source
from opac.protocols.dublin_core import dublin_core
from opac.protocols.marc_records import MARCXCHANGE, MARCXML, marc_element
from opac.protocols.sru.diagnostics import Code, Diagnostic

_DC = {"srw_dc": "info:srw/schema/1/dc-schema", "dc": "http://purl.org/dc/elements/1.1/"}


@dataclass(frozen=True)
class Schema:
    """An XML format in which SRU sends records."""

    name: str
    identifier: str
    title: str
    write: Callable[[Generation, Source, str], etree._Element]
    """Also takes the address of the record's page."""


def _marc(namespace: str, generation: Generation, source: Source, url: str) -> etree._Element:
    return marc_element(public_record(source, generation.profiles[source.profile]), source.profile, namespace)


def _dc(generation: Generation, source: Source, url: str) -> etree._Element:
    element = etree.Element(f"{{{_DC['srw_dc']}}}dc", nsmap=_DC)
    for name, text in dublin_core(generation.describe(source), url):
        etree.SubElement(element, f"{{{_DC['dc']}}}{name}").text = text
    return element


SCHEMAS = (
    Schema("marcxml", "info:srw/schema/1/marcxml-v1.1", "MARCXML", partial(_marc, MARCXML)),
    Schema("marcxchange", MARCXCHANGE, "MarcXchange", partial(_marc, MARCXCHANGE)),
    Schema("dc", "info:srw/schema/1/dc-v1.1", "Dublin Core", _dc),
)
"""The first is the default."""


def find_schema(name: str) -> Schema:
    """The schema with this name or identifier, or the default for no name. Raises `Diagnostic` if it is unknown."""
    for schema in SCHEMAS:
        if name.lower() in ("", schema.name, schema.identifier):
            return schema
    raise Diagnostic(Code.UNKNOWN_SCHEMA_FOR_RETRIEVAL, name)
