"""Answers the three operations. Whatever is wrong with a request comes back as a diagnostic."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

from lxml import etree

from indexer.engine.interface import TooManyTerms
from indexer.engine.query import Retrieval
from indexer.source import decode_source
from indexer.support.errors import CatalogueError
from opac.protocols.sru.cql import parse
from opac.protocols.sru.diagnostics import Code, Diagnostic
from opac.protocols.sru.elements import add, root
from opac.protocols.sru.explain import DEFAULT_RECORDS, DEFAULT_TERMS, MAX_RECORDS, MAX_TERMS, ZEEREX, explain
from opac.protocols.sru.indexes import sorts
from opac.protocols.sru.matching import CqlTranslator
from opac.protocols.sru.parameters import Parameters
from opac.protocols.sru.records import find_schema
from opac.protocols.sru.scan import scan
from opac.search.searcher import Searcher

_SRW = "http://www.loc.gov/zing/srw/"
_OASIS = "http://docs.oasis-open.org/ns/search-ws/"


@dataclass(frozen=True)
class Service:
    """The SRU server of a catalogue, at `url`."""

    url: str
    title: str
    searcher: Callable[[], Searcher]
    record_url: Callable[[str], str]

    def answer(self, asked: Parameters) -> bytes:
        """The response to a request, as an XML document."""
        return etree.tostring(self.respond(asked), encoding="UTF-8", xml_declaration=True)

    def respond(self, asked: Parameters) -> etree._Element:
        """The response to a request, as an element that a SOAP envelope can hold."""
        namespace = _OASIS + ("scan" if asked.operation == "scan" else "sruResponse")
        response = root(namespace if asked.version == "2.0" else _SRW, f"{asked.operation}Response", "sru")
        if asked.version != "2.0":
            add(response, "version", asked.version)
        try:
            self._fill(response, asked)
        except Diagnostic as diagnostic:
            self._refuse(response, asked, diagnostic)
        except TooManyTerms as error:
            self._refuse(response, asked, Diagnostic(Code.MASKED_WORDS_TOO_SHORT, len(error.args[0]) + 1))
        except CatalogueError as error:
            # The cause names folders of the server: it is for the log.
            logging.getLogger(__name__).error("%s", error)
            self._refuse(response, asked, Diagnostic(Code.SYSTEM_TEMPORARILY_UNAVAILABLE))
        return response

    def _fill(self, response: etree._Element, asked: Parameters) -> None:
        asked.check()
        if asked.operation == "searchRetrieve":
            self._search(response, asked)
        elif asked.operation == "scan":
            self._scan(response, asked)
        else:
            self._explain(response, asked.version, asked.escaping())

    def _refuse(self, response: etree._Element, asked: Parameters, diagnostic: Diagnostic) -> None:
        """Add a diagnostic to the response, with the elements that its kind of response requires even then."""
        if asked.operation == "explain":
            self._explain(response, asked.version, "xml")
        elif asked.operation == "searchRetrieve" and response.find("{*}numberOfRecords") is None:
            add(response, "numberOfRecords", 0)
        element = root(f"{_OASIS}diagnostic" if asked.version == "2.0" else f"{_SRW}diagnostic/", "diagnostic", "diag")
        add(element, "uri", diagnostic.uri)
        if diagnostic.details:
            add(element, "details", diagnostic.details)
        add(element, "message", diagnostic.message)
        add(response, "diagnostics").append(element)

    def _explain(self, response: etree._Element, version: str, escaping: str) -> None:
        _record(response, ZEEREX, explain(self.url, self.title, version), version, escaping)

    def _search(self, response: etree._Element, asked: Parameters) -> None:
        node, keys = parse(asked.required("query"))
        if keys and asked.sort_keys():
            raise Diagnostic(Code.SORT_SPEC_INCLUDED_BOTH_IN_QUERY_AND_PROTOCOL)
        start = asked.number("startRecord", 1, least=1)
        size = min(asked.number("maximumRecords", DEFAULT_RECORDS, least=0), MAX_RECORDS)
        schema = find_schema(asked.get("recordSchema"))
        escaping = asked.escaping()
        searcher = self.searcher()
        query = CqlTranslator(searcher).query(node)
        sort = sorts(keys or asked.sort_keys())
        offset = min(start - 1, searcher.count)
        answer = searcher.index.search(Retrieval(query, sort=sort, offset=offset, limit=size, sources=True))
        add(response, "numberOfRecords", answer.total)
        if size and start > max(answer.total, 1):
            raise Diagnostic(Code.FIRST_RECORD_POSITION_OUT_OF_RANGE, start)
        if not answer.hits:
            return
        records = add(response, "records")
        for position, hit in enumerate(answer.hits, start):
            source = decode_source(hit.data)
            data = schema.write(searcher.generation, source, self.record_url(source.id))
            add(_record(records, schema.identifier, data, asked.version, escaping), "recordPosition", position)
        if start + len(answer.hits) <= answer.total:
            add(response, "nextRecordPosition", start + len(answer.hits))

    def _scan(self, response: etree._Element, asked: Parameters) -> None:
        size = asked.number("maximumTerms", DEFAULT_TERMS, least=1)
        if size > MAX_TERMS:
            raise Diagnostic(Code.TOO_MANY_TERMS_REQUESTED, MAX_TERMS)
        terms = scan(self.searcher(), asked.required("scanClause"), asked.number("responsePosition", 1), size)
        if not terms:
            return
        listed = add(response, "terms")
        for term in terms:
            element = add(listed, "term")
            add(element, "value", term.value)
            add(element, "numberOfRecords", term.count)
            add(element, "displayTerm", term.display)
            add(element, "whereInList", term.place)


def _record(parent: etree._Element, schema: str, data: etree._Element, version: str, escaping: str) -> etree._Element:
    record = add(parent, "record")
    add(record, "recordSchema", schema)
    add(record, "recordXMLEscaping" if version == "2.0" else "recordPacking", escaping)
    if escaping == "string":
        add(record, "recordData", etree.tostring(data, encoding="unicode"))
    else:
        add(record, "recordData").append(data)
    return record
