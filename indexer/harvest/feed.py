"""A repository's list of records, followed from token to token."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from io import BytesIO
from typing import NamedTuple

from lxml import etree

from indexer.generations.runs.report import Progress
from indexer.harvest.transport import OAI, FeedError, ask, printable
from indexer.marc import marcxml
from indexer.marc.reading import Place, Reading, Rejection
from indexer.support.i18n import _
from indexer.support.notices import notice

OVERLAP = timedelta(minutes=5)
"""A change is dated a little before it can be seen, so each harvest reaches back this far into the last."""
MAX_RECORDS = 20_000_000
MAX_IDLE_PAGES = 200
_RESTARTS = 2
_MAX_NAME = 4000


class FeedRecord(NamedTuple):
    """One entry of a repository's list: a record as XML, or word of its deletion."""

    identifier: str
    deleted: bool
    metadata: bytes

    def read(self) -> Reading | Rejection:
        """The entry's MARC record, or why it cannot be read."""
        name = printable(self.identifier)
        reading = next(marcxml.read(BytesIO(self.metadata), name, "utf-8"), None) if self.metadata else None
        return reading or Rejection(Place(name, 1), notice("not_marcxml_in_feed"), b"", "")


def _moment(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)


def _text(parent: etree._Element, *path: str) -> str:
    return (parent.findtext("/".join(OAI + name for name in path)) or "").strip()


class Feed:
    """An OAI-PMH repository. Making one asks it to identify itself."""

    def __init__(self, url: str) -> None:
        self._url = url
        identity = ask(url, {"verb": "Identify"})
        self._to_the_second = "T" in _text(identity, "Identify", "granularity")
        self.tells_deletions = _text(identity, "Identify", "deletedRecord") != "no"
        self.earliest: datetime | None = None
        with suppress(ValueError, OverflowError):
            self.earliest = max(
                _moment(_text(identity, "Identify", "earliestDatestamp")), datetime.fromtimestamp(0, UTC)
            )
        try:
            self.now = _moment(_text(identity, "responseDate"))
            self.next_from = self.now - OVERLAP
            """Where the next harvest starts, by the repository's own clock."""
        except (ValueError, OverflowError):
            raise FeedError(url, _("the response is not OAI-PMH 2.0")) from None

    def marc_prefix(self) -> str:
        """The format to ask for: UNIMARC if offered by name, else the first MARC one. PMB's conversions come last."""
        listed = ask(self._url, {"verb": "ListMetadataFormats"}).iter(f"{OAI}metadataFormat")
        formats = {_text(one, "metadataPrefix"): _text(one, "metadataNamespace") for one in listed}
        marc = [name for name, space in formats.items() if "marc" in (name + space).lower() and name != "oai_marc"]
        if not marc:
            raise FeedError(self._url, _("no MARC format is offered, only: %(names)s", names=", ".join(formats)))
        return min(marc, key=lambda name: (name.startswith("convert:"), "unimarc" not in name.lower()))

    def entries(
        self,
        prefix: str,
        set_spec: str,
        since: datetime | None,
        progress: Progress,
        until: datetime | None = None,
        token: str = "",
        after_page: Callable[[str], None] = lambda _token: None,
    ) -> Iterator[FeedRecord]:
        """The entries changed between two dates. One may come twice, since the list begins again if a token expires.

        `after_page` is given the token that follows each page, from which a later call can go on.
        """
        arguments = {"metadataPrefix": prefix} | ({"set": set_spec} if set_spec else {})
        for name, moment in (("from", since), ("until", until)):
            if moment:
                arguments[name] = f"{moment:%Y-%m-%dT%H:%M:%SZ}" if self._to_the_second else f"{moment:%Y-%m-%d}"
        if token:
            # An old token is refused in many ways. A failure that is not the token's will come again below.
            with suppress(FeedError):
                yield from self._list({"resumptionToken": token}, progress, after_page)
                return
        for restarts in range(_RESTARTS + 1):
            try:
                yield from self._list(arguments, progress, after_page)
                return
            except FeedError as error:
                if error.code == "noRecordsMatch":
                    return
                if error.code != "badResumptionToken" or restarts == _RESTARTS:
                    raise

    def _list(
        self, arguments: dict[str, str], progress: Progress, after_page: Callable[[str], None]
    ) -> Iterator[FeedRecord]:
        """The entries of one list, page after page. A list that would never end is a `FeedError`."""
        tokens: set[int] = set()  # Hashes, as are the identifiers: a list may have millions.
        identifiers: set[int] = set()
        idle_pages = 0
        while True:
            page = ask(self._url, {"verb": "ListRecords", **arguments}).find(f"{OAI}ListRecords")
            if page is None:
                raise FeedError(self._url, _("the response is not OAI-PMH 2.0"))
            before = len(identifiers)
            for entry in map(self._entry, page.iterfind(f"{OAI}record")):
                identifiers.add(hash(entry.identifier))
                yield entry
            progress("reading", len(identifiers), 0)
            token = _text(page, "resumptionToken")
            after_page(token)
            if not token:
                return
            idle_pages = idle_pages + 1 if len(identifiers) == before else 0
            if hash(token) in tokens or idle_pages > MAX_IDLE_PAGES or len(identifiers) > MAX_RECORDS:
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
