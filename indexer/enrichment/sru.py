"""Asks an SRU server, such as the Sudoc's, for the records that have a book's ISBNs."""

import re
from collections.abc import Sequence
from datetime import date
from io import BytesIO
from urllib.parse import urlsplit

from lxml import etree

from indexer.enrichment.offers import Offer, record_offer
from indexer.harvest.transport import FeedError, TemporaryFailure, ask_patiently, base_url, parse_xml
from indexer.marc import marcxml
from indexer.marc.reading import Reading
from indexer.settings.model import Lookup, read_toml
from indexer.support.i18n import _
from indexer.support.resources import CONFIG
from indexer.text.identifiers import spellings

MAX_ISBNS = 4
"""How many of one book's ISBNs are asked for."""
MAX_RECORDS = 10

_USER_AGENT = "Sommaire SRU client"
_DIAGNOSTIC = re.compile(r"info:srw/diagnostic/1/([0-9]{1,4})")
_NO_ERROR = 0
"""The Sudoc ends each good response with this diagnostic, which the standard does not list."""
_TEMPORARILY_UNAVAILABLE = 2
_POSITION_OUT_OF_RANGE = 61
"""What the Sudoc may add when nothing is found."""


class Refusal(FeedError):
    """The server answered, but with a diagnostic or with records that are not MARC."""


class Server:
    """The server that the `[lookup]` settings name."""

    def __init__(self, settings: Lookup) -> None:
        self._settings = settings
        self.name = urlsplit(settings.url).hostname or ""
        """Its host. The rest of its address may hold a key, and is not shown."""

    def offers(self, isbns: Sequence[str]) -> list[Offer]:
        """What the server's records with any of these ISBNs offer. Raises `FeedError`."""
        settings = self._settings
        # A record made before 2007 may have its ISBN in ten digits only.
        numbers = [spelling.upper() for isbn in isbns[:MAX_ISBNS] for spelling in spellings(isbn)]
        arguments = {
            "operation": "searchRetrieve",
            "version": settings.version,
            "query": " or ".join(f"{settings.index}={number}" for number in numbers),
            "recordSchema": settings.schema,
            "recordPacking": "xml",
            "maximumRecords": str(MAX_RECORDS),
        }
        response = ask_patiently(base_url(settings.url), arguments, _parsed, _USER_AGENT)
        items = marcxml.read(BytesIO(etree.tostring(response, encoding="utf-8")), self.name, "utf-8")
        offers = [record_offer(item.record, self.name) for item in items if isinstance(item, Reading)]
        if not offers and not _found_nothing(response):
            cause = _diagnosis(response) or _("the response holds no MARC record; check lookup.schema")
            raise Refusal(self.name, cause)
        return [offer for offer in offers if set(offer.isbns) & set(isbns)]

    def credit(self) -> str:
        """The source and today's date. It is named as the library says, or as its licence asks, or by its host."""
        known = read_toml(CONFIG / "credits.toml")
        of_domain = (credit for domain, credit in known.items() if f".{self.name}".endswith(f".{domain}"))
        return f"{self._settings.credit or next(of_domain, self.name)}, {date.today()}"


def _parsed(url: str, data: bytes) -> etree._Element:
    if data and b"searchRetrieveResponse" not in data:
        raise FeedError(url, _("the response is not SRU"))
    response = parse_xml(url, data)
    if _TEMPORARILY_UNAVAILABLE in _diagnostic_numbers(response):
        raise TemporaryFailure(_diagnosis(response))
    return response


def _diagnostic_numbers(response: etree._Element) -> set[int]:
    """The numbers of the response's diagnostics, with -1 for any that is not of the standard's list."""
    uris = [_DIAGNOSTIC.fullmatch((uri.text or "").strip()) for uri in response.findall("{*}diagnostics//{*}uri")]
    return {int(uri[1]) if uri else -1 for uri in uris} - {_NO_ERROR}


def _found_nothing(response: etree._Element) -> bool:
    """Whether the search was made and has no hit. A refused search may count none too."""
    count = (response.findtext("{*}numberOfRecords") or "").strip()
    return count == "0" and _diagnostic_numbers(response) <= {_POSITION_OUT_OF_RANGE}


def _diagnosis(response: etree._Element) -> str:
    """The words of the diagnostics on the response or on its records, if any."""
    if not _diagnostic_numbers(response) and response.find(".//{*}diagnostic") is None:
        return ""
    parts = response.iter("{*}uri", "{*}message", "{*}details")
    return ", ".join(dict.fromkeys(text for part in parts if (text := (part.text or "").strip())))
