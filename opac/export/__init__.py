"""Records as files that a patron takes away. A new format is a module and one line of `FORMATS`."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from indexer.support.i18n import N_
from opac.export.bibtex import write_bibtex
from opac.export.csl import write_csl
from opac.export.entry import Exported
from opac.export.marc import write_iso2709, write_marcxml
from opac.export.ris import write_ris
from opac.export.spreadsheet import write_csv
from opac.export.text import write_text

__all__ = ["CITATION", "FORMATS", "MARC", "Exported", "Format"]

CITATION = N_("For Zotero, EndNote or LaTeX")
LIST = N_("As a list")
MARC = N_("For a library system")


@dataclass(frozen=True)
class Format:
    """A file format in which records can be downloaded."""

    extension: str
    label: str
    purpose: str
    media_type: str
    write: Callable[[Iterable[Exported]], Iterator[bytes]]

    @property
    def content_type(self) -> str:
        """The Content-Type header of a file in this format."""
        return self.media_type if self.media_type == "application/marc" else f"{self.media_type}; charset=utf-8"


FORMATS = {
    "ris": Format("ris", "RIS", CITATION, "application/x-research-info-systems", write_ris),
    "bibtex": Format("bib", "BibTeX", CITATION, "application/x-bibtex", write_bibtex),
    "csl": Format("json", "CSL-JSON", CITATION, "application/vnd.citationstyles.csl+json", write_csl),
    "text": Format("txt", N_("Plain text"), LIST, "text/plain", write_text),
    "csv": Format("csv", N_("Spreadsheet (CSV)"), LIST, "text/csv", write_csv),
    "marcxml": Format("xml", "MARCXML", MARC, "application/marcxml+xml", write_marcxml),
    "iso2709": Format("mrc", "ISO 2709", MARC, "application/marc", write_iso2709),
}
