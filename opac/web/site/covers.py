"""Cover images, which browsers fetch only from the sites that the library has named."""

import re
from fnmatch import fnmatchcase
from functools import cache
from urllib.parse import quote

from msgspec import Struct

from indexer.settings.model import HOST, Covers, checked, read_toml
from indexer.support.resources import CONFIG
from indexer.text.identifiers import spellings

ORIGIN = re.compile(rf"https?://{HOST}(?=[/?]|\Z)", re.IGNORECASE)


class CoverSource(Struct, forbid_unknown_fields=True, frozen=True):
    """A public site that serves covers. `config/covers.toml` explains its fields."""

    name: str
    home: str
    url: str
    redirects: tuple[str, ...] = ()
    dated: bool = False


@cache
def sources() -> dict[str, CoverSource]:
    """The public sources of covers that a library can choose, by key."""
    return checked(read_toml(CONFIG / "covers.toml"), dict[str, CoverSource], "covers.toml")


def source(covers: Covers) -> CoverSource | None:
    """The public source in use. The library's own template comes first."""
    return sources()[covers.source] if covers.source and not covers.url else None


def origins(covers: Covers) -> list[str]:
    """The sources that the Content Security Policy must allow for images."""
    allowed = _named_origins(covers)
    if public := source(covers):
        allowed += [_origin(public.url), *public.redirects]
    return list(dict.fromkeys(allowed))


def cover_url(covers: Covers, address: str | None, isbn: str | None) -> str | None:
    """A record's own cover if its site is allowed, or else the one that the template or source gives for its ISBN."""
    if address and any(fnmatchcase(_origin(address), allowed) for allowed in _named_origins(covers)):
        return address
    if covers.url and isbn and (digits := re.sub(r"[\s-]", "", isbn)):
        return covers.url.replace("{isbn}", quote(digits, safe=""))
    if isbn and (public := source(covers)):
        ean = next((number for number in spellings(isbn) if re.fullmatch(r"[0-9]{13}", number)), None)
        return ean and public.url.replace("{ean}", ean)
    return None


def _named_origins(covers: Covers) -> list[str]:
    return [host.rstrip("/").lower() for host in covers.hosts] + ([_origin(covers.url)] if covers.url else [])


def _origin(address: str) -> str:
    found = ORIGIN.match(address)
    return found[0].lower() if found else ""
