"""Counts the searches that find nothing, if the library has asked for it."""

from contextlib import suppress

from flask import Response, after_this_request, current_app

from indexer.support.errors import SommaireError
from opac.library.failed_searches import Searches
from opac.search.request.state import SearchState
from opac.search.results.answer import Results
from opac.web.site.context import site

PATIENCE_SECONDS = 0.1
"""A count that would wait longer for the file is dropped."""


def counted(patience: float = 5) -> Searches:
    """The site's counts of failed searches. `patience` is how many seconds to wait for their file."""
    return Searches(site().index, site().settings.staff.keep_searches_days, patience)


def expire() -> None:
    """Delete the counts that are too old, if their file can be written now."""
    with suppress(SommaireError, OSError):
        counted(PATIENCE_SECONDS).expire()


def note(state: SearchState, results: Results) -> None:
    """Count a plain search that has no result, even corrected, once its page has been sent."""
    if not site().settings.staff.count_failed_searches or results.total:
        return
    if not state.q or state != SearchState(state.q, state.field):
        return
    searches, logger = counted(PATIENCE_SECONDS), current_app.logger

    def count() -> None:
        try:
            searches.count(state.q, state.field)
        except SommaireError as error:
            logger.warning("%s", error)

    @after_this_request
    def later(response: Response) -> Response:
        response.call_on_close(count)
        return response
