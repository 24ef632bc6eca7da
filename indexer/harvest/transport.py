"""One request to a repository: HTTP or HTTPS only, bounded in size, time and attempts."""

import re
import time
import urllib.request
from contextlib import suppress
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from time import sleep
from urllib.error import HTTPError, URLError
from urllib.parse import quote, urlencode, urlsplit, urlunsplit

from lxml import etree

from indexer.support.errors import InputError
from indexer.support.i18n import _

OAI = "{http://www.openarchives.org/OAI/2.0/}"
MAX_BYTES = 64 << 20
ATTEMPTS = 6
MAX_WAIT = 900
_SILENCE = 120
_MAX_DURATION = 900
_PASSING = (408, 429, 500, 502, 503, 504)
_CONTROLS = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")


class FeedError(InputError):
    """A repository cannot be harvested. `code` is the protocol's error code, if it gave one."""

    def __init__(self, url: str, cause: str, code: str = "") -> None:
        super().__init__(printable(f"{url}: {cause}"))
        self.code = code


class _Passing(Exception):
    """A failure that another attempt may not meet."""

    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


def printable(text: str) -> str:
    """A repository's words must neither drive nor flood a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text[:600])


def base_url(url: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(url.strip())
        plain = parts.hostname and "@" not in parts.netloc and parts.port != 0
        if plain and parts.scheme in ("http", "https") and not re.search(r"(^|&)verb=", parts.query):
            return urlunsplit((*parts[:2], quote(parts.path, "%/:@!$&'()*+,;="), quote(parts.query, "%/:&=+,;"), ""))
    raise InputError(_("Give the repository’s http or https address, without a verb or a password."))


def ask(url: str, arguments: dict[str, str]) -> etree._Element:
    """The response's root. An error of the protocol is raised."""
    address, attempt = f"{url}{'&' if '?' in url else '?'}{urlencode(arguments, quote_via=quote)}", 1
    while True:
        try:
            return _parsed(url, _download(url, address))
        except _Passing as failure:
            if failure.wait > MAX_WAIT:
                cause = _("the server asks to wait %(seconds)s seconds; try again later", seconds=int(failure.wait))
                raise FeedError(url, cause) from failure
            if attempt == ATTEMPTS:
                raise FeedError(url, _("%(cause)s (%(count)s attempts)", cause=failure, count=attempt)) from failure
            sleep(max(failure.wait, 2**attempt))
            attempt += 1


def _opener() -> urllib.request.OpenerDirector:
    """Without the handlers for files and FTP, which a redirection could otherwise reach."""
    opener = urllib.request.OpenerDirector()
    opener.addheaders = [("User-Agent", "Sommaire OAI-PMH harvester")]
    for handler in (
        urllib.request.ProxyHandler({k: v for k, v in urllib.request.getproxies().items() if k in ("http", "https")}),
        urllib.request.UnknownHandler(),
        urllib.request.HTTPHandler(),
        urllib.request.HTTPSHandler(),
        urllib.request.HTTPDefaultErrorHandler(),
        urllib.request.HTTPRedirectHandler(),
        urllib.request.HTTPErrorProcessor(),
    ):
        opener.add_handler(handler)
    return opener


def _download(url: str, address: str) -> bytes:
    data, deadline = bytearray(), time.monotonic() + _MAX_DURATION
    try:
        with _opener().open(address, timeout=_SILENCE) as response:
            while chunk := response.read1(1 << 16):
                data += chunk
                if len(data) > MAX_BYTES:
                    raise FeedError(url, _("a response is larger than %(size)s MB", size=MAX_BYTES >> 20))
                if time.monotonic() > deadline:
                    raise FeedError(url, _("a response takes too long"))
    except HTTPError as error:
        with error:
            if 400 <= error.code < 500 and error.code not in _PASSING:
                _raise_refusal(url, error)
        if error.code in _PASSING:
            raise _Passing(f"HTTP {error.code}", _retry_after(error.headers.get("Retry-After", ""))) from error
        raise FeedError(url, f"HTTP {error.code}") from error
    except URLError as error:
        if isinstance(error.reason, str | ValueError):  # Another scheme, or a certificate that is refused.
            raise FeedError(url, str(error.reason)) from error
        raise _Passing(str(error.reason)) from error
    except ValueError as error:
        raise FeedError(url, str(error)) from error
    except (OSError, HTTPException) as error:
        raise _Passing(str(error)) from error
    return bytes(data)


def _raise_refusal(url: str, response: HTTPError) -> None:
    """Some repositories give the protocol's errors, `noRecordsMatch` among them, an HTTP status of their own."""
    try:
        _parsed(url, response.read(1 << 16))
    except FeedError as error:
        if error.code:
            raise
    except (_Passing, OSError, HTTPException):
        return


def _retry_after(value: str) -> float:
    if re.fullmatch(r"[0-9]{1,18}", value.strip()):
        return int(value)
    try:
        return parsedate_to_datetime(value).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0


def _parsed(url: str, data: bytes) -> etree._Element:
    foreign = FeedError(url, _("the response is not OAI-PMH 2.0"))
    if data and b"OAI-PMH" not in data:
        raise foreign
    if re.search(rb"<!(?:DOCTYPE|ENTITY)", data[: re.search(rb"<[A-Za-z]|\Z", data).end()]):  # type: ignore[union-attr]
        raise FeedError(url, _("the response declares a document type, which is refused"))
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        # Library systems let through control characters that XML forbids. One must not cost the whole harvest.
        root = etree.fromstring(_CONTROLS.sub(b" ", data).lstrip(), parser)
    except etree.XMLSyntaxError as error:  # Often a response that was cut short.
        raise _Passing(_("malformed XML: %(cause)s", cause=error.msg)) from error
    if root.tag != f"{OAI}OAI-PMH" or root.getroottree().docinfo.internalDTD is not None:
        raise foreign
    if (refusal := root.find(f"{OAI}error")) is not None:
        code = refusal.get("code", "")
        raise FeedError(url, f"{code} ({(refusal.text or '').strip()})", code)
    return root
