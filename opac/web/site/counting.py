"""Counts patrons' searches, or only those that find nothing, if the library has asked for it."""

from collections import deque
from contextlib import suppress
from logging import Logger
from threading import Lock
from urllib.parse import parse_qsl, urlsplit

from flask import Response, after_this_request, current_app, request, url_for

from indexer.support.errors import SommaireError
from opac.library.searches import Search, Searches, today
from opac.search.request.state import SearchState
from opac.web.site.asking import finds_something, is_narrowed, whole_library
from opac.web.site.context import site

PATIENCE_SECONDS = 0.1
"""Counts that would wait longer for the file are put off until the next search."""
MAX_WAITING = 1000
_PREFETCH_HEADERS = ("Sec-Purpose", "Purpose", "X-Moz")


class Backlog:
    """The searches that one process has yet to write. Those that come while it writes are written together."""

    def __init__(self) -> None:
        self._waiting: deque[Search] = deque()
        self._writing = Lock()

    def add(self, search: Search, store: Searches, logger: Logger) -> None:
        """Write a search and those that wait, unless another thread is writing, which will take it too."""
        if len(self._waiting) < MAX_WAITING:
            self._waiting.append(search)
        while self._waiting and self._writing.acquire(blocking=False):
            batch = [self._waiting.popleft() for _search in range(len(self._waiting))]
            try:
                store.count(batch)
            except SommaireError as error:
                self._waiting.extend(batch)
                logger.warning("%s", error)
                return
            finally:
                self._writing.release()


def counted(patience: float = 5) -> Searches:
    """The site's counts of searches. `patience` is how many seconds to wait for their file."""
    return Searches(site().index, site().settings.staff.keep_searches_days, patience)


def expire() -> None:
    """Delete the counts that are too old, if their file can be written now."""
    with suppress(SommaireError, OSError):
        counted(PATIENCE_SECONDS).expire()


def note(state: SearchState, is_answered: bool) -> None:
    """Count a new search, as corrected, once its page has been sent.

    It fails if the page has no result and offers none of the library's pages, and the whole library has nothing either.
    """
    options = site().settings.staff
    if not (options.count_searches or (options.count_failed_searches and not is_answered)):
        return
    if not _is_new_search(state):
        return
    library = whole_library() if not is_answered and is_narrowed(state) else None
    store, logger = counted(PATIENCE_SECONDS), current_app.logger
    backlog: Backlog = current_app.extensions.setdefault("searches_to_count", Backlog())

    def count() -> None:
        failed = not is_answered and not (library and finds_something(library, state, state.field))
        if failed or options.count_searches:
            backlog.add(Search(state.q, state.field, today(), failed, options.count_searches), store, logger)

    @after_this_request
    def later(response: Response) -> Response:
        response.call_on_close(count)
        return response


def _is_new_search(state: SearchState) -> bool:
    """Whether a patron has just asked for these words, and is not moving about in their results.

    With no cookie, only the page that they come from can tell. Its address is read, and never kept.
    """
    if not state.q or not _is_first_showing():
        return False
    try:
        origin = urlsplit(request.referrer or "")
    except ValueError:
        origin = urlsplit("")
    is_plain = state == SearchState(state.q, state.field)
    if origin.netloc != request.host:
        return is_plain
    if origin.path == url_for("advanced.form"):
        return True
    before = dict(parse_qsl(origin.query))
    has_same_words = before.get("q", "").split() == request.args.get("q", "").split()
    has_same_field = (before.get("field") or "all") == state.field
    is_from_staff = origin.path.removeprefix(request.script_root).startswith(("/staff/", "/lab/"))
    return is_plain and not (has_same_words and has_same_field) and not is_from_staff


def _is_first_showing() -> bool:
    """Whether the page is asked for to be read: not probed, fetched ahead, reloaded or put in another language."""
    is_prefetch = any("prefetch" in request.headers.get(name, "") for name in _PREFETCH_HEADERS)
    is_reload = request.cache_control.max_age == 0
    return request.method == "GET" and not is_prefetch and not is_reload and "lang" not in request.args
