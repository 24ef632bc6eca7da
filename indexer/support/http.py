"""The one HTTP client: a GET that is bounded in time and in size, over HTTP or HTTPS only.

    policy = Policy(user_agent="Sommaire", max_bytes=4 << 20)
    response = get("https://example.org/daia?id=1", policy, deadline=time.monotonic() + 3)

It makes one attempt, since only the caller knows which answers are worth another. urllib3 is imported at the first
request, so that a command that asks nothing does not pay for it.
"""

import logging
import socket
import string
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, unquote_to_bytes, urljoin, urlsplit

if TYPE_CHECKING:
    from urllib3 import BaseHTTPResponse, PoolManager

_SCHEMES = ("http", "https")
_REDIRECTS = (301, 302, 303, 307, 308)
_CHUNK_BYTES = 1 << 16
_MAX_ERROR_BYTES = 1 << 16


@dataclass(frozen=True)
class Policy:
    """What a caller allows a server. By default no redirect is followed and no proxy is used."""

    user_agent: str
    max_bytes: int
    max_silence: float = float("inf")
    """Seconds to wait for the connection, or for the next bytes."""
    max_redirects: int = 0
    """A redirect beyond this number is returned as the response."""
    use_proxies: bool = False
    """Whether `http_proxy`, `https_proxy` and `no_proxy` are followed."""


@dataclass(frozen=True)
class Response:
    """A server's answer, whatever its status."""

    status: int
    headers: Mapping[str, str]
    """Names are matched in any case."""
    body: bytes
    """Whole for a success. For any other status, only its beginning."""


class RequestError(Exception):
    """A request got no usable answer."""


class TooSlow(RequestError):
    """The deadline passed before the answer was whole."""


class TooLarge(RequestError):
    """The answer is longer than the policy allows."""


class ConnectionFailed(RequestError):
    """The server could not be reached or understood. The message may quote its address or its words."""

    def __init__(self, cause: BaseException) -> None:
        super().__init__(str(cause))
        self.cause_name = type(cause).__name__
        """Such as `ConnectionRefusedError`. It quotes nothing, so it is safe to log."""
        self.is_permanent = isinstance(cause, ValueError)
        """The address or the certificate is refused, so another attempt would fail too."""


def get(url: str, policy: Policy, deadline: float) -> Response:
    """The server's response, or a `RequestError`.

    `deadline` is on the monotonic clock. It covers every redirect, and holds against a server that drips.
    """
    from http.client import HTTPException

    from urllib3.exceptions import HTTPError

    try:
        with _without_logs():
            response = _follow_redirects(url, policy, deadline)
    except (HTTPError, HTTPException, OSError, ValueError) as error:
        if time.monotonic() >= deadline:
            raise TooSlow from None
        cause: BaseException = error
        while isinstance(cause, HTTPError) and (wrapped := _wrapped_error(cause)):
            cause = wrapped
        raise ConnectionFailed(cause) from error
    if time.monotonic() >= deadline:  # A body that the alarm cut may look whole.
        raise TooSlow
    return response


def _wrapped_error(error: BaseException) -> BaseException | None:
    """The error that one of urllib3's stands for, which it keeps as an argument or as its cause."""
    return next((argument for argument in error.args if isinstance(argument, BaseException)), error.__cause__)


def _follow_redirects(url: str, policy: Policy, deadline: float) -> Response:
    """The last response. urllib3 would read each redirect's body without bound, and keep one proxy for all."""
    _check_address(url)
    response = _request(url, policy, deadline)
    for _redirect in range(policy.max_redirects):
        if response.status not in _REDIRECTS or "Location" not in response.headers:
            break
        url = urljoin(url, quote(response.headers["Location"], string.punctuation, "latin-1"))
        _check_address(url, context=f"HTTP {response.status}, ")
        response = _request(url, policy, deadline)
    return response


def _check_address(url: str, context: str = "") -> None:
    parts = urlsplit(url)
    if parts.scheme not in _SCHEMES:
        raise ValueError(f"{context}unknown url type: {parts.scheme}")
    if "@" in parts.netloc:
        raise ValueError(f"{context}an address with a password")


def _request(url: str, policy: Policy, deadline: float) -> Response:
    """One exchange, on a connection of its own."""
    seconds_left = deadline - time.monotonic()
    if seconds_left <= 0:
        raise TooSlow
    with _manager(url, policy) as manager, closing(_Alarm(deadline)) as alarm:
        pool = manager.connection_from_url(url)
        pool.ConnectionCls = alarm.watching(pool.ConnectionCls)
        answer = manager.request(
            "GET",
            url,
            headers={"User-Agent": policy.user_agent},
            timeout=min(policy.max_silence, seconds_left),
            retries=False,
            redirect=False,
            preload_content=False,
            decode_content=False,  # No compression was asked for.
            enforce_content_length=False,  # The caller's parser tells a body that was cut from a length that is wrong.
        )
        with closing(pool), answer:
            return Response(answer.status, answer.headers, _body(answer, policy))


def _body(answer: "BaseHTTPResponse", policy: Policy) -> bytes:
    from urllib3.exceptions import HTTPError

    if answer.status in _REDIRECTS:
        return b""
    if answer.status >= 300:
        with suppress(HTTPError):  # The status is still worth having.
            return answer.read(_MAX_ERROR_BYTES)
        return b""
    body = bytearray()
    while chunk := answer.read(_CHUNK_BYTES):
        body += chunk
        if len(body) > policy.max_bytes:
            raise TooLarge
    return bytes(body)


def _manager(url: str, policy: Policy) -> "PoolManager":
    """What connects to the address: directly, or through the proxy that the environment names for it."""
    from urllib.request import getproxies, proxy_bypass

    import urllib3

    target = urlsplit(url)
    setting = getproxies().get(target.scheme) if policy.use_proxies else None
    if not setting or proxy_bypass(target.netloc):
        return urllib3.PoolManager()
    scheme, _separator, authority = setting.rpartition("://")
    credentials, _separator, host = authority.rpartition("@")
    if not scheme or target.scheme == "https":  # A tunnel is asked for in plain HTTP, as the standard library does.
        scheme = "http"
    # urllib3 encodes the credentials as Latin-1, so read that way they are sent as the bytes that were given.
    headers = urllib3.make_headers(proxy_basic_auth=unquote_to_bytes(credentials).decode("latin-1") or None)
    return urllib3.ProxyManager(f"{scheme}://{host}", proxy_headers=headers)


class _Alarm:
    """Cuts a connection at the deadline. urllib3's timeouts bound each read, so a server that drips outlasts them."""

    def __init__(self, deadline: float) -> None:
        self._deadline = deadline
        self._socket: socket.socket | None = None
        self._timer: threading.Timer | None = None

    def watching(self, connection_class: Any) -> Any:
        """A subclass of a urllib3 connection, which sets this alarm as soon as it has connected."""
        set_alarm = self._set

        class Watched(connection_class):  # type: ignore[misc]
            def connect(self) -> None:
                super().connect()
                set_alarm(self.sock.fileno())

        return Watched

    def _set(self, descriptor: int) -> None:
        # A duplicate stays ours, whenever urllib3 closes the original.
        self._socket = socket.socket(fileno=socket.dup(descriptor))
        self._timer = threading.Timer(self._deadline - time.monotonic(), self._cut, [self._socket])
        self._timer.daemon = True
        self._timer.start()

    @staticmethod
    def _cut(connection: socket.socket) -> None:
        with suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        """Calls the alarm off, and releases the connection."""
        if self._timer and self._socket:
            self._timer.cancel()
            self._timer.join()
            self._socket.close()


_is_requesting: ContextVar[bool] = ContextVar("is_requesting", default=False)


def _is_from_another_client(_record: logging.LogRecord) -> bool:
    return not _is_requesting.get()


@contextmanager
def _without_logs() -> Iterator[None]:
    """Drops what urllib3 would log of this request: an address may hold a key, and an answer a borrower's name."""
    for name in ("urllib3.connection", "urllib3.connectionpool"):
        logging.getLogger(name).addFilter(_is_from_another_client)
    token = _is_requesting.set(True)
    try:
        yield
    finally:
        _is_requesting.reset(token)
