"""SRU by SOAP, once called SRW: the same parameters and responses, in an envelope."""

from collections.abc import Callable
from typing import NamedTuple

from lxml import etree

from opac.protocols.sru.elements import add, root
from opac.protocols.sru.parameters import Parameters

_SOAP_11 = "http://schemas.xmlsoap.org/soap/envelope/"
_SOAP_12 = "http://www.w3.org/2003/05/soap-envelope"
MEDIA_TYPES = {_SOAP_11: "text/xml", _SOAP_12: "application/soap+xml"}


class Reply(NamedTuple):
    """The HTTP answer to a SOAP request."""

    body: bytes
    status: int
    media_type: str


def answer(data: bytes, charset: str | None, respond: Callable[[Parameters], etree._Element]) -> Reply:
    """The reply to a SOAP envelope, whose SRU request is passed to `respond`.

    A fault is only for what is no request: the binding prefers a diagnostic wherever there can be one.
    """
    try:
        parser = etree.XMLParser(
            encoding=charset, resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
        )
        envelope = etree.fromstring(data.lstrip(), parser)
    except (etree.XMLSyntaxError, LookupError, ValueError):
        return _fault(_SOAP_11, "Client", "The request is not well-formed XML.")
    soap = next((name for name in MEDIA_TYPES if envelope.tag == f"{{{name}}}Envelope"), None)
    if soap is None:
        return _fault(_SOAP_11, "VersionMismatch", "The request is not a SOAP 1.1 or 1.2 envelope.")
    if envelope.getroottree().docinfo.internalDTD is not None:
        return _fault(soap, "Client", "SOAP allows no document type declaration.")
    if any(one.get(f"{{{soap}}}mustUnderstand") in ("1", "true") for one in envelope.iterfind(f"{{{soap}}}Header/*")):
        return _fault(soap, "MustUnderstand", "No header is understood.")
    request = envelope.find(f"{{{soap}}}Body/*")
    if request is None or not _name(request).endswith("Request"):
        return _fault(soap, "Client", "The body holds no SRU request.")
    pairs = [(_name(one), (one.text or "").strip()) for one in request if _name(one) != "extraRequestData"]
    if "/search-ws/" in request.tag and "version" not in dict(pairs):
        pairs.append(("version", "2.0"))
    return _reply(soap, respond(Parameters([*pairs, ("operation", _name(request).removesuffix("Request"))])), 200)


def _name(element: etree._Element) -> str:
    return element.tag.rpartition("}")[2]


def _reply(soap: str, content: etree._Element, status: int) -> Reply:
    envelope = root(soap, "Envelope", "SOAP")
    add(envelope, "Body").append(content)
    return Reply(etree.tostring(envelope, encoding="UTF-8", xml_declaration=True), status, MEDIA_TYPES[soap])


def _fault(soap: str, code: str, reason: str) -> Reply:
    fault = root(soap, "Fault", "SOAP")
    if soap == _SOAP_11:
        etree.SubElement(fault, "faultcode").text = f"SOAP:{code}"
        etree.SubElement(fault, "faultstring").text = reason
        return _reply(soap, fault, 500)
    add(add(fault, "Code"), "Value", "SOAP:Sender" if code == "Client" else f"SOAP:{code}")
    add(add(fault, "Reason"), "Text", reason).set("{http://www.w3.org/XML/1998/namespace}lang", "en")
    return _reply(soap, fault, 400 if code == "Client" else 500)
