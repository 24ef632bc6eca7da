"""MARC files of public records."""

from collections.abc import Iterable, Iterator

from indexer.marc.export import as_iso2709, as_marcxml
from opac.export.entry import Exported


def write_marcxml(entries: Iterable[Exported]) -> Iterator[bytes]:
    """A MARCXML collection of the public records, in pieces."""
    return as_marcxml(entry.marc() for entry in entries)


def write_iso2709(entries: Iterable[Exported]) -> Iterator[bytes]:
    """An ISO 2709 file of the public records, in pieces."""
    return as_iso2709(entry.marc() for entry in entries)
