"""Answers the six verbs of OAI-PMH."""

import re
from collections.abc import Callable, Iterable
from typing import Any
from urllib.parse import quote, unquote

from lxml import etree
from msgspec.structs import replace

from indexer.generations.state.generation import Generation
from indexer.mapping.description import Description
from indexer.mapping.public import public_record
from indexer.settings.codes import code_table, shipped_label
from indexer.settings.model import Settings
from indexer.source import Source
from indexer.support.i18n import language
from opac.protocols.dublin_core import dublin_core
from opac.protocols.marc_records import marc_element
from opac.protocols.oai.arguments import Refusal, checked_arguments, datestamp, requested_selection, stale_token
from opac.protocols.oai.items import OaiItem, OaiItems, set_spec

Element = etree._Element
OAI = "http://www.openarchives.org/OAI/2.0/"
DC = "http://purl.org/dc/elements/1.1/"
XSI = "http://www.w3.org/2001/XMLSchema-instance"
FORMATS = {
    "oai_dc": (f"{OAI}oai_dc/", f"{OAI}oai_dc.xsd"),
    "marcxchange": ("info:lc/xmlns/marcxchange-v2", "http://www.loc.gov/standards/iso25577/marcxchange-2-0.xsd"),
    "marcxml": ("http://www.loc.gov/MARC21/slim", "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd"),
}
"""Namespace and schema, by prefix."""
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _add(parent: Element, name: str, text: str = "", namespace: str = OAI, /, **attributes: str) -> Element:
    element = etree.SubElement(parent, f"{{{namespace}}}{name}", attributes)
    element.text = _FORBIDDEN.sub("", text) or None
    return element


def _root(name: str, namespace: str, schema: str, prefixes: dict[Any, str]) -> Element:
    root = etree.Element(f"{{{namespace}}}{name}", nsmap=prefixes | {"xsi": XSI})
    root.set(f"{{{XSI}}}schemaLocation", f"{namespace} {schema}")
    return root


class Repository:
    """The OAI-PMH repository of one generation. It answers one request at a time."""

    def __init__(
        self, generation: Generation, settings: Settings, rolled_back: int, url: str, record_url: Callable[[str], str]
    ) -> None:
        self._generation, self._settings, self._rolled_back = generation, settings, rolled_back
        self._url, self._record_url = url, record_url
        self._items = OaiItems(generation, rolled_back)
        self._scheme = f"oai:{settings.oai.repository_identifier}:"
        self._metadata: list[bytes] = []
        """Each record's metadata, written apart: lxml would leave its namespaces to the envelope."""

    def answer(self, pairs: Iterable[tuple[str, str]], now: float) -> bytes:
        """The XML response to a request's arguments, be it an error. `now` is the time that it states."""
        self._metadata.clear()
        root = _root("OAI-PMH", OAI, f"{OAI}OAI-PMH.xsd", {None: OAI})
        _add(root, "responseDate", datestamp(now))
        request = _add(root, "request", self._url)
        verbs = {
            "Identify": self._identify,
            "ListMetadataFormats": self._formats,
            "ListSets": self._sets,
            "GetRecord": self._get,
            "ListIdentifiers": self._list,
            "ListRecords": self._list,
        }
        try:
            arguments = checked_arguments(pairs)
            request.attrib.update(list(arguments.items()))
            verbs[arguments["verb"]](_add(root, arguments["verb"]), arguments)
        except Refusal as refusal:
            del root[2:]
            if refusal.code == "badArgument":
                request.attrib.clear()
            _add(root, "error", str(refusal), code=refusal.code)
        head, *tails = etree.tostring(root, encoding="UTF-8", xml_declaration=True).split(b"<metadata/>")
        filled = (b"<metadata>%b</metadata>%b" % pair for pair in zip(self._metadata, tails, strict=False))
        return head + b"".join(filled)

    def _identify(self, body: Element, _arguments: dict[str, str]) -> None:
        _add(body, "repositoryName", self._settings.library.name or "Sommaire")
        _add(body, "baseURL", self._url)
        _add(body, "protocolVersion", "2.0")
        _add(body, "adminEmail", self._settings.oai.admin_email)
        _add(body, "earliestDatestamp", datestamp(self._items.earliest))
        _add(body, "deletedRecord", "transient")  # A rollback or a restored backup forgets some.
        _add(body, "granularity", "YYYY-MM-DDThh:mm:ssZ")

    def _formats(self, body: Element, arguments: dict[str, str]) -> None:
        if "identifier" in arguments:
            self._item(arguments["identifier"])
        for prefix, (namespace, schema) in FORMATS.items():
            described = _add(body, "metadataFormat")
            _add(described, "metadataPrefix", prefix)
            _add(described, "schema", schema)
            _add(described, "metadataNamespace", namespace)

    def _sets(self, body: Element, arguments: dict[str, str]) -> None:
        if "resumptionToken" in arguments:
            raise stale_token()
        labels = self._settings.codes.get("type", {})
        for spec, code in self._items.sets().items():
            described = _add(body, "set")
            _add(described, "setSpec", spec)
            _add(described, "setName", labels.get(code) or shipped_label("type", code, language.get()))
        if not len(body):
            raise Refusal("noSetHierarchy", "The catalogue is empty, and so has no sets.")

    def _get(self, body: Element, arguments: dict[str, str]) -> None:
        self._record(body, self._item(arguments["identifier"]), _offered(arguments["metadataPrefix"]))

    def _list(self, body: Element, arguments: dict[str, str]) -> None:
        wanted, size = requested_selection(arguments, self._rolled_back), self._settings.oai.page_size
        if wanted.after and wanted.prefix not in FORMATS:
            raise stale_token()
        prefix = _offered(wanted.prefix)
        if wanted.set and not wanted.after and wanted.set not in self._items.sets() | code_table("type"):
            raise Refusal("noRecordsMatch", "There is no such set.")
        items = self._items.next_page(wanted, size + 1)
        if not items:  # The protocol has no empty page.
            raise stale_token() if wanted.after else Refusal("noRecordsMatch", "No record matches.")
        page, more = items[:size], len(items) > size
        for item in page:
            if arguments["verb"] == "ListRecords":
                self._record(body, item, prefix)
            else:
                self._header(body, item)
        if more or wanted.after:
            # Some harvesters stop at the stated size, so it follows a catalogue that changes meanwhile.
            total = wanted.cursor + self._items.count(wanted)
            token = replace(wanted, after=page[-1].id, cursor=wanted.cursor + size).token() if more else ""
            _add(body, "resumptionToken", token, completeListSize=str(total), cursor=str(wanted.cursor))

    def _identifier(self, record_id: str) -> str:
        return self._scheme + quote(record_id, safe="!*'();/?:@&=+$,")

    def _item(self, identifier: str) -> OaiItem:
        item = self._items.get(unquote(identifier.removeprefix(self._scheme)))
        if not item or self._identifier(item.id) != identifier:
            raise Refusal("idDoesNotExist", "No record has this identifier.")
        return item

    def _header(self, parent: Element, item: OaiItem) -> Description | None:
        """Add an item's header to `parent`. Returns the record's description, or None for a deletion."""
        header = _add(parent, "header")
        _add(header, "identifier", self._identifier(item.id))
        _add(header, "datestamp", datestamp(item.changed))
        if not item.source:
            header.set("status", "deleted")
            return None
        description = self._generation.describe(item.source)
        if description.type:
            _add(header, "setSpec", set_spec(description.type))
        return description

    def _record(self, parent: Element, item: OaiItem, prefix: str) -> None:
        record = _add(parent, "record")
        if (description := self._header(record, item)) and item.source:
            metadata = self._dublin_core(description) if prefix == "oai_dc" else self._marc(item.source, prefix)
            _add(record, "metadata")
            self._metadata.append(etree.tostring(metadata, encoding="utf-8"))

    def _dublin_core(self, description: Description) -> Element:
        root = _root("dc", *FORMATS["oai_dc"], {"oai_dc": FORMATS["oai_dc"][0], "dc": DC})
        for name, text in dublin_core(description, self._record_url(description.id)):
            _add(root, name, text, DC)
        return root

    def _marc(self, source: Source, prefix: str) -> Element:
        record = public_record(source, self._generation.profiles[source.profile])
        root = marc_element(record, source.profile, FORMATS[prefix][0])
        root.set(f"{{{XSI}}}schemaLocation", " ".join(FORMATS[prefix]))
        return root


def _offered(prefix: str) -> str:
    if prefix not in FORMATS:
        raise Refusal("cannotDisseminateFormat", f"The formats are {', '.join(FORMATS)}.")
    return prefix
