"""The library system's answers, shared among the requests of a server process and kept for a short while."""

import logging
import re
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Lock

from opac.availability.copies import LiveCopies, ServiceError
from opac.availability.services import service_at

TIMEOUT_SECONDS = 3.0
CACHE_SECONDS = 30.0
"""For a failure too, which spares a system that is struggling."""
MAX_CACHED = 5000
CONNECTIONS = 4

log = logging.getLogger(__name__)


class Circulation:
    """The live status of copies, from the library system at an address."""

    def __init__(self, url: str) -> None:
        self._service = service_at(url)
        self._askers = ThreadPoolExecutor(CONNECTIONS, "availability")
        self._lock = Lock()
        self._answers: dict[str, tuple[float, Future[LiveCopies]]] = {}
        """When each number was asked for, oldest first, and the answer that came or is awaited."""
        self._quiet_until = 0.0

    def copies(self, numbers: Iterable[str]) -> LiveCopies:
        """The live copies of these records, but for those of which nothing recognisable was said in time."""
        wanted = [number for number in dict.fromkeys(numbers) if re.fullmatch(self._service.numbers, number)]
        with self._lock:
            now, size = time.monotonic(), self._service.batch
            self._forget(now - CACHE_SECONDS)
            new = [number for number in wanted if number not in self._answers]
            for start in range(0, len(new), size):
                batch = new[start : start + size]
                answer = self._askers.submit(self._ask, batch, now + TIMEOUT_SECONDS)
                self._answers.update(dict.fromkeys(batch, (now, answer)))
            answers = {number: self._answers[number][1] for number in wanted}
        done = wait(set(answers.values()), TIMEOUT_SECONDS).done
        arrived = {number: answer.result() for number, answer in answers.items() if answer in done}
        return {number: found[number] for number, found in arrived.items() if number in found}

    def _forget(self, before: float) -> None:
        while self._answers:
            oldest = next(iter(self._answers))
            if self._answers[oldest][0] > before and len(self._answers) <= MAX_CACHED:
                return
            del self._answers[oldest]

    def _ask(self, numbers: Sequence[str], deadline: float) -> LiveCopies:
        try:
            found = self._service.ask(numbers, deadline)
        except Exception as error:  # Any other error's message, or its traceback, might quote the answer.
            if deadline >= self._quiet_until:
                self._quiet_until = deadline + CACHE_SECONDS
                cause = str(error) if isinstance(error, ServiceError) else type(error).__name__
                log.warning("No live availability from %s: %s", self._service.address.netloc, cause)
            return {}
        return {number: found[number] for number in numbers if any(copy.status for copy in found.get(number, ()))}
