"""A repository's list of records, followed from token to token."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from lxml import etree

from indexer.generations.report import Progress
from indexer.harvest.transport import OAI, FeedError, ask
from indexer.i18n import _

OVERLAP = timedelta(minutes=5)
"""A change is dated a little before it can be seen, so each harvest reaches back this far into the last."""
MAX_RECORDS = 20_000_000
MAX_IDLE_PAGES = 200
_RESTARTS = 2
_MAX_NAME = 4000


class FeedRecord(NamedTuple):
    identifier: str
    deleted: bool
    metadata: bytes


def _text(parent: etree._Element, *path: str) -> str:
    return (parent.findtext("/".join(OAI + name for name in path)) or "").strip()


class Feed:
    def __init__(self, url: str) -> None:
        self._url = url
        about = ask(url, {"verb": "Identify"})
        self._to_the_second = "T" in _text(about, "Identify", "granularity")
        self.tells_deletions = _text(about, "Identify", "deletedRecord") != "no"
        try:
            now = datetime.fromisoformat(_text(about, "responseDate"))
            self.next_from = now.replace(tzinfo=now.tzinfo or UTC).astimezone(UTC) - OVERLAP
            """Where the next harvest starts, by the repository's own clock."""
        except (ValueError, OverflowError):
            raise FeedError(url, _("the response is not OAI-PMH 2.0")) from None

    def marc_prefix(self) -> str:
        """UNIMARC if it is offered by name, else the first format that is MARC."""
        listed = ask(self._url, {"verb": "ListMetadataFormats"}).iter(f"{OAI}metadataFormat")
        formats = {_text(one, "metadataPrefix"): _text(one, "metadataNamespace") for one in listed}
        marc = [name for name, space in formats.items() if "marc" in (name + space).lower() and name != "oai_marc"]
        if not marc:
            raise FeedError(self._url, _("no MARC format is offered, only: %(names)s", names=", ".join(formats)))
        return min(marc, key=lambda name: "unimarc" not in name.lower())

    def entries(self, prefix: str, set_spec: str, since: datetime | None, progress: Progress) -> Iterator[FeedRecord]:
        """When a token expires the list begins again, so an entry may come more than once."""
        arguments = {"metadataPrefix": prefix} | ({"set": set_spec} if set_spec else {})
        if since:
            arguments["from"] = f"{since:%Y-%m-%dT%H:%M:%SZ}" if self._to_the_second else f"{since:%Y-%m-%d}"
        for restarts in range(_RESTARTS + 1):
            try:
                yield from self._list(arguments, progress)
                return
            except FeedError as error:
                if error.code == "noRecordsMatch":
                    return
                if error.code != "badResumptionToken" or restarts == _RESTARTS:
                    raise

    def _list(self, arguments: dict[str, str], progress: Progress) -> Iterator[FeedRecord]:
        tokens, identifiers, idle = set[int](), set[int](), 0
        while True:
            page = ask(self._url, {"verb": "ListRecords", **arguments}).find(f"{OAI}ListRecords")
            if page is None:
                raise FeedError(self._url, _("the response is not OAI-PMH 2.0"))
            before = len(identifiers)
            for entry in map(self._entry, page.iterfind(f"{OAI}record")):
                identifiers.add(hash(entry.identifier))
                yield entry
            progress("reading", len(identifiers), 0)
            if not (token := _text(page, "resumptionToken")):
                return
            idle = idle + 1 if len(identifiers) == before else 0
            if hash(token) in tokens or idle > MAX_IDLE_PAGES or len(identifiers) > MAX_RECORDS:
                raise FeedError(self._url, _("the list of records never ends"))
            tokens.add(hash(token))
            arguments = {"resumptionToken": token}

    def _entry(self, record: etree._Element) -> FeedRecord:
        identifier, metadata = _text(record, "header", "identifier"), record.find(f"{OAI}metadata/*")
        if not 0 < len(identifier) <= _MAX_NAME:
            raise FeedError(self._url, _("a record has no usable identifier"))
        deleted = record.find(f"{OAI}header[@status='deleted']") is not None
        data = b"" if metadata is None else etree.tostring(metadata, encoding="utf-8", with_tail=False)
        return FeedRecord(identifier, deleted, data)
