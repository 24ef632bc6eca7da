"""The ZeeRex record by which the server describes itself."""

from urllib.parse import urlsplit

from lxml import etree

from opac.protocols.sru.elements import add, root
from opac.protocols.sru.indexes import CONTEXT_SETS, INDEXES
from opac.protocols.sru.matching import MODIFIERS
from opac.protocols.sru.records import SCHEMAS

ZEEREX = "http://explain.z3950.org/dtd/2.0/"
DEFAULT_RECORDS = 10
MAX_RECORDS = 100
DEFAULT_TERMS = 20
MAX_TERMS = 100


def explain(url: str, title: str, version: str) -> etree._Element:
    """The ZeeRex record of the server at `url`: its indexes, schemas and limits."""
    record, address = root(ZEEREX, "explain", "zr"), urlsplit(url)
    server = add(record, "serverInfo", protocol="SRU", version=version, transport=address.scheme, method="GET POST")
    add(server, "host", address.hostname or "")
    add(server, "port", address.port or (443 if address.scheme == "https" else 80))
    add(server, "database", address.path.lstrip("/"))
    add(add(record, "databaseInfo"), "title", title, primary="true")
    _indexes(add(record, "indexInfo"))
    schemas = add(record, "schemaInfo")
    for schema in SCHEMAS:
        listed = add(schemas, "schema", identifier=schema.identifier, name=schema.name, retrieve="true", sort="false")
        add(listed, "title", schema.title)
    config = add(record, "configInfo")
    add(config, "default", DEFAULT_RECORDS, type="numberOfRecords")
    add(config, "default", DEFAULT_TERMS, type="numberOfTerms")
    add(config, "default", SCHEMAS[0].name, type="retrieveSchema")
    add(config, "setting", MAX_RECORDS, type="maximumRecords")
    add(config, "setting", MAX_TERMS, type="maximumTerms")
    add(config, "supports", "*", type="maskingCharacter")
    add(config, "supports", type="sort")
    for modifier in MODIFIERS:
        add(config, "supports", modifier, type="relationModifier")
    return record


def _indexes(info: etree._Element) -> None:
    for name, identifier in CONTEXT_SETS.items():
        add(info, "set", name=name, identifier=identifier)
    for index in INDEXES:
        scan, sort = (str(bool(column)).lower() for column in (index.column, index.sort_column))
        listed = add(info, "index", search="true", scan=scan, sort=sort)
        add(listed, "title", index.label, lang="en")
        for context, _, name in (name.partition(".") for name in index.names):
            add(add(listed, "map"), "name", name, set=context)
        config = add(listed, "configInfo")
        for relation in index.relations:
            add(config, "supports", relation, type="relation")
