"""One request to another library's server, by OAI-PMH or SRU: asked again after a temporary failure, then parsed."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from time import sleep
from urllib.parse import quote, urlencode, urlsplit, urlunsplit

from lxml import etree

from indexer.support import http
from indexer.support.errors import InputError
from indexer.support.i18n import _
from indexer.support.notices import notice

OAI = "{http://www.openarchives.org/OAI/2.0/}"
MAX_BYTES = 64 << 20
ATTEMPTS = 6
MAX_WAIT = 900
"""The longest `Retry-After` that is obeyed. It is in seconds, as are the next two."""
_MAX_SILENCE = 120
_MAX_DURATION = 900
_MAX_REDIRECTS = 10
_USER_AGENT = "Sommaire OAI-PMH harvester"
_TEMPORARY_STATUSES = (408, 429, 500, 502, 503, 504)
_CONTROLS = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")


class FeedError(InputError):
    """A repository cannot be harvested. `code` is the protocol's error code, if it gave one."""

    def __init__(self, url: str, cause: str, code: str = "") -> None:
        super().__init__(printable(f"{url}: {cause}"))
        self.code = code


class TemporaryFailure(Exception):
    """A failure that another attempt may not meet."""

    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


def printable(text: str) -> str:
    """A repository's words, cut short and without control characters, so that they are safe in a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text[:600])


def base_url(url: str) -> str:
    """A repository's address as it is asked and remembered. Anything but a plain web address is an `InputError`."""
    with suppress(ValueError):
        parts = urlsplit(url.strip())
        plain = parts.hostname and "@" not in parts.netloc and parts.port != 0
        if plain and parts.scheme in ("http", "https") and not re.search(r"(^|&)verb=", parts.query):
            return urlunsplit((*parts[:2], quote(parts.path, "%/:@!$&'()*+,;="), quote(parts.query, "%/:&=+,;"), ""))
    raise InputError(_("Give the repository’s http or https address, without a verb or a password."))


def ask(url: str, arguments: dict[str, str]) -> etree._Element:
    """The root element of the repository's response. Any failure, the protocol's included, is a `FeedError`."""
    return ask_patiently(url, arguments, _parsed, _USER_AGENT)


def ask_patiently(
    url: str, arguments: dict[str, str], parse: Callable[[str, bytes], etree._Element], user_agent: str
) -> etree._Element:
    """What `parse` makes of the server's address and its response. Like the network, it may fail temporarily."""
    separator = "&" if "?" in url else "?"
    address = url + separator + urlencode(arguments, quote_via=quote)
    attempt = 1
    while True:
        try:
            return parse(url, _download(url, address, user_agent))
        except TemporaryFailure as failure:
            if failure.wait > MAX_WAIT:
                cause = _("the server asks to wait %(seconds)s seconds; try again later", seconds=int(failure.wait))
                raise FeedError(url, cause) from failure
            if attempt == ATTEMPTS:
                raise FeedError(url, _("%(cause)s (%(count)s attempts)", cause=failure, count=attempt)) from failure
            sleep(max(failure.wait, 2**attempt))
            attempt += 1


def _download(url: str, address: str, user_agent: str) -> bytes:
    """The body of a successful response. `url` names the repository in messages, and `address` is what is asked."""
    policy = http.Policy(user_agent, MAX_BYTES, _MAX_SILENCE, _MAX_REDIRECTS, use_proxies=True)
    try:
        response = http.get(address, policy, deadline=time.monotonic() + _MAX_DURATION)
    except http.TooLarge as error:
        raise FeedError(url, _("a response is larger than %(size)s MB", size=MAX_BYTES >> 20)) from error
    except http.TooSlow as error:
        raise FeedError(url, _("a response takes too long")) from error
    except http.ConnectionFailed as error:
        if error.is_permanent:
            raise FeedError(url, str(error)) from error
        raise TemporaryFailure(str(error)) from error
    if 200 <= response.status < 300:
        return response.body
    if response.status in _TEMPORARY_STATUSES:
        raise TemporaryFailure(f"HTTP {response.status}", _retry_after(response.headers.get("Retry-After", "")))
    if 400 <= response.status < 500:
        _raise_protocol_error(url, response.body)
    raise FeedError(url, f"HTTP {response.status}")


def _raise_protocol_error(url: str, body: bytes) -> None:
    """Raises the OAI-PMH error in a body, if any. Some repositories give `noRecordsMatch` an HTTP status of its own."""
    try:
        _parsed(url, body)
    except FeedError as error:
        if error.code:
            raise
    except TemporaryFailure:
        return


def _retry_after(value: str) -> float:
    """The seconds that a `Retry-After` header asks to wait, whether it gives a number or a date."""
    if re.fullmatch(r"[0-9]{1,18}", value.strip()):
        return int(value)
    try:
        return parsedate_to_datetime(value).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0


def parse_xml(url: str, data: bytes) -> etree._Element:
    """The root element of a response, which may not declare a document type."""
    root_tag = re.search(rb"<[A-Za-z]", data)
    prologue = data[: root_tag.end()] if root_tag else data
    if re.search(rb"<!(?:DOCTYPE|ENTITY)", prologue):
        raise FeedError(url, _("the response declares a document type, which is refused"))
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        # Library systems let through control characters that XML forbids. One must not cost the whole harvest.
        return etree.fromstring(_CONTROLS.sub(b" ", data).lstrip(), parser)
    except etree.XMLSyntaxError as error:  # Often a response that was cut short.
        raise TemporaryFailure(str(notice("malformed_xml", cause=error.msg))) from error


def _parsed(url: str, data: bytes) -> etree._Element:
    not_oai = FeedError(url, _("the response is not OAI-PMH 2.0"))
    if data and b"OAI-PMH" not in data:
        raise not_oai
    root = parse_xml(url, data)
    if root.tag != f"{OAI}OAI-PMH" or root.getroottree().docinfo.internalDTD is not None:
        raise not_oai
    if (refusal := root.find(f"{OAI}error")) is not None:
        code = refusal.get("code", "")
        raise FeedError(url, f"{code} ({(refusal.text or '').strip()})", code)
    return root
