"""Cover images, which browsers fetch only from the sites that the library has named."""

import re
from fnmatch import fnmatchcase
from urllib.parse import quote

from indexer.settings import HOST, Covers

ORIGIN = re.compile(rf"https?://{HOST}(?=[/?]|\Z)", re.IGNORECASE)


def origins(covers: Covers) -> list[str]:
    """The sources that the Content Security Policy must allow for images."""
    named = [host.rstrip("/").lower() for host in covers.hosts]
    return list(dict.fromkeys([*named, _origin(covers.url)] if covers.url else named))


def cover_url(covers: Covers, address: str | None, isbn: str | None) -> str | None:
    """A record's own cover if its site is allowed, or else the one that the template gives for its ISBN."""
    if address and any(fnmatchcase(_origin(address), allowed) for allowed in origins(covers)):
        return address
    if covers.url and isbn and (digits := re.sub(r"[\s-]", "", isbn)):
        return covers.url.replace("{isbn}", quote(digits, safe=""))
    return None


def _origin(address: str) -> str:
    found = ORIGIN.match(address)
    return found[0].lower() if found else ""
