"""Build and search a library catalogue from Python: see docs/reference/api.md.

The names in `__all__`, the `opac` command and the site's routes are the whole public surface.
Every module of `opac` and `indexer` is internal, and may change in any release.
"""

from indexer.generations.runs.report import Report
from indexer.support.errors import SommaireError
from opac.facade import Catalogue, build, open, update
from opac.search.results.answer import Hit, Results
from opac.search.results.record_json import Record

__all__ = ["Catalogue", "Hit", "Record", "Report", "Results", "SommaireError", "build", "open", "update"]
