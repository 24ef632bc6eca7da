"""What every format is given of a record."""

from collections.abc import Callable
from dataclasses import dataclass

from indexer.mapping.description import Description
from indexer.marc.record import MarcRecord
from indexer.support.i18n import _


@dataclass(frozen=True)
class Exported:
    """A record to be written to a file, with its address and a way to get its MARC."""

    record: Description
    url: str
    """The record's permanent address."""
    marc: Callable[[], MarcRecord] = lambda: MarcRecord("", [])
    """Makes its public MARC, which few formats need."""

    def columns(self) -> dict[str, str]:
        """What a reader needs to find the document again, by label. Each value is one line."""
        record = self.record
        numbers = record.standard_numbers("isbn", "issn")
        values = {
            _("Title"): [record.title or _("Untitled")],
            _("Author"): record.authors,
            _("Year"): [str(record.year or "")],
            _("Publisher"): record.publishers,
            _("Series"): [f"{series.title} {series.volume}" for series in record.series],
            _("ISBN, ISSN"): list(numbers),
            _("Call number"): [copy.call_number for copy in record.items],
            _("Permanent link"): [self.url],
        }
        return {label: _joined(texts) for label, texts in values.items()}


def _joined(texts: list[str]) -> str:
    """The distinct texts that are not empty, on one line."""
    distinct = dict.fromkeys(filter(None, texts))
    return " ".join(" ; ".join(distinct).split())
