"""Asking the librarians: their address, its links with a patron's words, and whether a purchase is worth suggesting."""

import re
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote

from flask import Flask

from indexer.support.i18n import _
from opac.search.request.state import BadRequest, SearchState
from opac.web.site.context import library_searcher, site
from opac.web.site.rooms import room

if TYPE_CHECKING:
    from opac.search.searcher import Searcher

WORDS = "{words}"
MAILTO = "mailto:"
MAX_WORDS_BYTES = 300
"""With `MAX_SUBJECT_BYTES`, it keeps a link under the 2,000 characters that some mail programs stop at."""
MAX_SUBJECT_BYTES = 80

_MAILBOX = re.compile(r"(?P<name>[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*)@(?P<domain>[\w-]+(\.[\w-]+)+)")
_WEB_ADDRESS = re.compile(r"https?://[^\s/?#@{}\\]+([/?#]\S*)?")


def install(app: Flask) -> None:
    """Let templates link to the librarians' address."""
    app.jinja_env.globals.update(ask_url=ask_url, purchase_url=purchase_url, library_lacks=library_lacks)


def stored_address(typed: str) -> str | None:
    """The value of `library.ask_url` for an e-mail address or a form's address. None if the text is neither."""
    address = re.sub(r"(?i)^(https?:|mailto:)", lambda scheme: scheme[0].lower(), typed.strip())
    address = re.sub(r"(?i)%7Bwords%7D", WORDS, address)  # As copied from a browser's address bar.
    if not address.isprintable():
        return None
    if not address or _WEB_ADDRESS.fullmatch(address):
        return address
    fields = ""
    if address.startswith(MAILTO):
        recipient, _mark, fields = address.removeprefix(MAILTO).partition("?")
        address = unquote(recipient).strip()
    elif named := re.fullmatch(r"[^<>]*<([^<>]+)>", address):
        address = named[1]
    if not (mailbox := _MAILBOX.fullmatch(address)):
        return None
    try:
        domain = mailbox["domain"].encode("idna").decode()
    except UnicodeError:
        return None
    recipient = f"{MAILTO}{quote(mailbox['name'], safe='')}@{domain}"
    return f"{recipient}?{quote(fields, safe='%&={}@')}" if fields else recipient


def shown_address(stored: str) -> str:
    """`library.ask_url` as a person would type it."""
    return unquote(stored.removeprefix(MAILTO)) if stored.startswith(MAILTO) and "?" not in stored else stored


def ask_url(words: str = "") -> str:
    """The link for a question to the librarians, or an empty text if they gave no address."""
    return site().settings.library.ask_url.replace(WORDS, quote(_cut(words, MAX_WORDS_BYTES), safe=""))


def purchase_url(words: str) -> str:
    """The link that suggests a purchase. An e-mail gets a subject and a body (RFC 6068), unless it has them."""
    address = ask_url(words)
    if not address.startswith(MAILTO):
        return address
    recipient, _mark, given = address.partition("?")
    fields = [field for field in given.split("&") if field]
    names = {field.partition("=")[0].lower() for field in fields}
    request = _("I did not find this in the catalogue, and suggest that the library buy it:")
    ours = {
        "subject": _("Purchase suggestion: %(words)s", words=_cut(words, MAX_SUBJECT_BYTES)),
        "body": f"{request}\r\n\r\n{_cut(words, MAX_WORDS_BYTES)}\r\n",
    }
    fields += [f"{name}={quote(text, safe='')}" for name, text in ours.items() if name not in names]
    return f"{recipient}?{'&'.join(fields)}"


def _cut(words: str, most_bytes: int) -> str:
    """The words on one line, cut between two characters if their UTF-8 is too long."""
    encoded = " ".join(words.split()).encode()
    return encoded[:most_bytes].decode(errors="ignore") + ("…" if len(encoded) > most_bytes else "")


def library_lacks(state: SearchState) -> bool:
    """Whether the words of a search with no result find nothing in the whole library either, in any field."""
    if not state.q:
        return False
    fields = {"all", state.field}
    if not is_narrowed(state):
        fields.remove(state.field)  # That is the search that has just failed.
    return not any(finds_something(whole_library(), state, field) for field in fields)


def is_narrowed(state: SearchState) -> bool:
    """Whether a room, a filter or an option may have kept from a search what the library has."""
    return room() is not None or state != SearchState(state.q, state.field, literal=state.literal)


def whole_library() -> "Searcher":
    """A searcher of the whole library, even in a room, tuned as for the results page."""
    return library_searcher().as_on_the_page()


def finds_something(searcher: "Searcher", state: SearchState, field: str) -> bool:
    """Whether a search's words have a result in this field, with no filter."""
    try:
        return searcher.listing(SearchState(state.q, field, literal=state.literal)).fetch(0).total > 0
    except BadRequest:  # A truncation that stands for too many words: so there are some.
        return True
