"""One GET, bounded in time and size. `http.client` follows no redirect and reads no proxy from the environment."""

import socket
import time
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from threading import Timer
from typing import NamedTuple
from urllib.parse import urlsplit

from opac.availability.copies import ServiceError

MAX_BYTES = 4 << 20


class Reply(NamedTuple):
    status: int
    body: bytes
    partial: bool
    """A `Link` header says that there is more."""

    def content(self) -> bytes:
        if self.status != 200:
            raise ServiceError(f"HTTP {self.status}")
        return self.body


def get(url: str, deadline: float) -> Reply:
    """`deadline` is on the monotonic clock, and holds for an answer that drips too."""
    parts = urlsplit(url)
    if (left := deadline - time.monotonic()) <= 0:
        raise ServiceError("too slow")
    kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
    try:
        with closing(kind(parts.netloc, timeout=left)) as connection:
            connection.connect()
            alarm = Timer(deadline - time.monotonic(), _cut, [connection.sock])
            alarm.start()
            try:
                target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
                connection.request("GET", target, headers={"User-Agent": "Sommaire"})
                with connection.getresponse() as response:
                    body = response.read(MAX_BYTES + 1)
            finally:
                alarm.cancel()
    except (OSError, HTTPException, ValueError) as error:
        raise ServiceError("too slow" if time.monotonic() >= deadline else type(error).__name__) from None
    if time.monotonic() >= deadline:
        raise ServiceError("too slow")
    if len(body) > MAX_BYTES:
        raise ServiceError(f"an answer of more than {MAX_BYTES} bytes")
    return Reply(response.status, body, "next" in response.getheader("Link", ""))


def _cut(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
