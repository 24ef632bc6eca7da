"""Settings: `config/defaults.toml`, where each is explained, with a library's own file laid over it."""

import os
import re
import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar
from urllib.parse import urlsplit

import msgspec
from msgspec import Meta, Struct

from indexer import schema
from indexer.settings.quality_rules import RULES
from indexer.settings.wording import Wording
from indexer.support.errors import ConfigError
from indexer.support.formats import refuse_later
from indexer.support.i18n import _
from indexer.support.resources import CONFIG

T = TypeVar("T")
FORMAT = 1
Url = Annotated[str, Meta(pattern=r"^(https?://\S+)?$")]
Colour = Annotated[str, Meta(pattern=r"^(#[0-9a-fA-F]{3}|#[0-9a-fA-F]{6})?\Z")]
HOST = r"[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*(:[0-9]+)?"
PREFIX = r"(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*/?"
MAX_EXPECTED_HOURS = 366 * 24
LOGO_TYPES = {".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg"}


class Section(Struct, forbid_unknown_fields=True, frozen=True):
    """A table of the settings. A key that it does not declare is refused."""


class HeaderLink(Section, frozen=True):
    """A link in the header of the public pages."""

    label: Annotated[str, Meta(pattern=r"\S")]
    url: Annotated[str, Meta(pattern=r"^(https?://|mailto:|tel:|/)\S*\Z")]


class Library(Section, frozen=True):
    """`[library]`: its name, language, logo and links."""

    name: str
    tagline: str
    language: Literal["fr", "en", "es", "ar"]
    reserve_url: Url
    availability_url: Annotated[str, Meta(pattern=rf"^(https?://{HOST}([/?][!-~]*)?)?\Z")]
    logo: str
    links: tuple[HeaderLink, ...]
    ask_url: Annotated[str, Meta(pattern=r"^((https?://|mailto:)\S+)?\Z")] = ""
    framed_by: tuple[Annotated[str, Meta(pattern=rf"^https?://(\*\.)?{HOST}\Z")], ...] = ()


class Colours(Section, frozen=True):
    """`[colours]` of the public pages."""

    band: Colour
    accent: Colour
    link: Colour


class Covers(Section, frozen=True):
    """`[covers]`: the sites that patrons' browsers may fetch covers from."""

    hosts: tuple[Annotated[str, Meta(pattern=rf"^https?://(\*\.)?{HOST}/?\Z")], ...]
    url: Annotated[str, Meta(pattern=rf"^(https?://{HOST}/\S*\{{isbn\}}\S*)?\Z")]
    source: Literal["", "bnf", "openlibrary"] = ""


class Search(Section, frozen=True):
    """`[search]`: the memory that a server process may use, and what a results page offers."""

    cache_megabytes: Annotated[int, Meta(ge=0)]
    suggestions: bool = True


class Build(Section, frozen=True):
    """`[build]`: how records are indexed, and how many generations are kept."""

    workers: Annotated[int, Meta(ge=0, le=64)]
    keep_generations: Annotated[int, Meta(ge=1)]
    max_shrink_percent: Annotated[int, Meta(ge=0, le=100)]


class MeaningModel(Section, frozen=True):
    """`[meaning]`: the model for search by meaning."""

    model: Annotated[str, Meta(pattern=r"\S")]


class Staff(Section, frozen=True):
    """`[staff]`: limits on uploads, and what is kept of patrons' searches."""

    max_upload_megabytes: Annotated[int, Meta(ge=1)]
    count_failed_searches: bool
    keep_searches_days: Annotated[int, Meta(ge=1, le=3650)]
    count_searches: bool = False


class Updates(Section, frozen=True):
    """`[updates]`: the inbox, the nightly harvest, and the age that the catalogue should not pass."""

    watch: bool
    inbox: str
    quiet_seconds: Annotated[float, Meta(ge=0.1, le=86_400)]
    expected_hours: Annotated[int, Meta(ge=0, le=MAX_EXPECTED_HOURS)]
    harvest_url: Annotated[str, Meta(pattern=r"^(https?://[^\s/@]+([/?]\S*)?)?\Z")]
    harvest_prefix: str
    harvest_set: str
    harvest_nightly: bool
    harvest_hour: Annotated[int, Meta(ge=0, le=23)]


class Server(Section, frozen=True):
    """`[server]`: the site's address, its proxies and its log."""

    proxies: Annotated[int, Meta(ge=0, le=16)]
    prefix: Annotated[str, Meta(pattern=rf"^{PREFIX}\Z")]
    base_url: Annotated[str, Meta(pattern=rf"^(https?://{HOST}{PREFIX})?\Z")]
    access_log: str
    log_queries: bool

    def __post_init__(self) -> None:
        if urlsplit(self.base_url).path.rstrip("/") not in ("", self.root):
            raise ValueError(_("the path of base_url differs from prefix"))

    @property
    def root(self) -> str:
        """The path that the site is under, with no final slash."""
        return (self.prefix or urlsplit(self.base_url).path).rstrip("/")


class Api(Section, frozen=True):
    """`[api]`: the sites whose pages may read the API."""

    cors_origins: tuple[Annotated[str, Meta(pattern=rf"^(\*|https?://{HOST}/?)\Z")], ...]


class Oai(Section, frozen=True):
    """`[oai]`: how the OAI-PMH repository presents itself."""

    repository_identifier: Annotated[str, Meta(pattern=r"^[A-Za-z][A-Za-z0-9-]*(\.[A-Za-z][A-Za-z0-9-]*)+\Z")]
    admin_email: Annotated[str, Meta(pattern=r"^[^\s@]+@[^\s@]+\.[^\s@]+\Z")]
    page_size: Annotated[int, Meta(ge=1, le=1000)]


class Check(Section, frozen=True):
    """`[check]`: the quality rules that are switched off."""

    off: tuple[str, ...]


class Lookup(Section, frozen=True):
    """`[lookup]`: the SRU server that is asked for tables of contents, and how often."""

    url: Annotated[str, Meta(pattern=rf"^(https?://{HOST}([/?][!-~]*)?)?\Z")]
    index: Annotated[str, Meta(pattern=r"^[A-Za-z][\w.]*\Z")]
    schema: Annotated[str, Meta(pattern=r"^\S+\Z")]
    version: Literal["1.1", "1.2"]
    credit: str
    pause_seconds: Annotated[float, Meta(ge=0, le=3600)]
    retry_days: Annotated[int, Meta(ge=0)]


class Cluster(Section, frozen=True):
    """`[opensearch]`: how to reach the cluster, and how its indices are laid out."""

    name: Annotated[str, Meta(pattern=r"^[a-z0-9][a-z0-9_]{0,60}\Z")]
    hosts: Annotated[tuple[Annotated[str, Meta(pattern=rf"^https?://{HOST}{PREFIX}\Z")], ...], Meta(min_length=1)]
    user: str
    password: str
    ca_file: str
    shards: Annotated[int, Meta(ge=1, le=1024)]
    replicas: Annotated[int, Meta(ge=0, le=16)]
    timeout_seconds: Annotated[int, Meta(ge=1)]

    def __repr__(self) -> str:
        return f"Cluster({self.name!r})"  # Never the password.


class Settings(Section, frozen=True):
    """Every setting. `config/defaults.toml` explains each."""

    format: Annotated[int, Meta(ge=1)]
    engine: Literal["whoosh", "opensearch"]
    opensearch: Cluster
    library: Library
    colours: Colours
    covers: Covers
    search: Search
    build: Build
    meaning: MeaningModel
    staff: Staff
    updates: Updates
    check: Check
    server: Server
    oai: Oai
    api: Api
    lookup: Lookup
    weights: dict[str, Annotated[float, Meta(ge=0, le=1000)]]
    codes: dict[str, dict[str, str]]
    columns: dict[str, str]
    profiles: dict[str, dict[str, Any]]
    wording: Wording
    configured: tuple[str, ...] = ()
    """The keys that the library's file sets, such as `library.name`. It is not one itself."""


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a TOML file in UTF-8 or UTF-16. Raises `ConfigError`, naming the file."""
    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return tomllib.loads(text if "\n" in text else text.replace("\r", "\n"))
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ConfigError(_("%(file)s, line %(line)s: save this file as UTF-8.", file=path, line=line)) from error
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{path}: {error}") from error


def overlaid(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """A copy of `base` with the changes. Tables are merged key by key; any other value is replaced."""
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = overlaid(base[key], value) if both_tables else value
    return merged


def checked(data: object, kind: type[T], where: str, key: str = "") -> T:
    """Convert TOML data to a type, or say which key is wrong."""
    try:
        return msgspec.convert(data, kind)
    except msgspec.ValidationError as error:
        cause, _at, path = str(error).partition(" - at `$")
        key += path.rstrip("`")
        if named := re.search(r"(?:unknown|required) field `(.*)`", cause):
            key += f".{named[1]}"
        if "unknown field" in cause:
            cause = _("no such key")
        raise ConfigError(f"{where}: {key.lstrip('.')}: {cause}") from error


def load_settings(path: Path | None = None) -> Settings:
    """The defaults, with a library's own file laid over them. Raises `ConfigError`, naming the key at fault."""
    data = overlaid({"weights": dict.fromkeys(schema.SEARCHED_FIELDS, 1.0)}, read_toml(CONFIG / "defaults.toml"))
    if path:
        if "configured" in (own := read_toml(path)):
            raise ConfigError(f"{path}: configured: {_('no such key')}")
        data = overlaid(data, own) | {"configured": _keys(own)}
    refuse_later(path, checked(data["format"], int, str(path), "format"), FORMAT)
    # msgspec does not name the keys of a free table, so those are checked one by one.
    for name, weight in checked(data["weights"], dict[str, Any], str(path), "weights").items():
        if name not in schema.SEARCHED_FIELDS:
            raise ConfigError(f"{path}: weights.{name}: {_('no such key')}")
        checked(weight, Annotated[float, Meta(ge=0, le=1000)], str(path), f"weights.{name}")  # type: ignore[arg-type]
    for table, labels in checked(data["codes"], dict[str, Any], str(path), "codes").items():
        for code, label in checked(labels, dict[str, Any], str(path), f"codes.{table}").items():
            checked(label, str, str(path), f"codes.{table}.{code}")
    settings = checked(data, Settings, str(path))
    for name in settings.check.off:
        if name not in RULES:
            raise ConfigError(
                f"{path}: check.off: {name}: " + _("must be one of: %(allowed)s", allowed=", ".join(RULES))
            )
    settings = _with_inbox_found(_with_model_found(settings, path), path) if path else settings
    return _with_logo_found(settings, path) if path and settings.library.logo else settings


def _keys(table: dict[str, Any], within: str = "") -> list[str]:
    return [
        key
        for name, value in table.items()
        for key in (_keys(value, f"{within}{name}.") if isinstance(value, dict) else [within + name])
    ]


def _with_model_found(settings: Settings, path: Path) -> Settings:
    """A folder becomes an absolute path, which sets it apart from a name on the hub."""
    name = settings.meaning.model
    folder = path.parent / os.path.expanduser(name)
    if os.path.isdir(folder) or not re.fullmatch(r"\w[\w.-]*/\w[\w.-]*(@\S+)?", name):
        return msgspec.structs.replace(settings, meaning=MeaningModel(os.path.abspath(folder)))
    return settings


def _with_inbox_found(settings: Settings, path: Path) -> Settings:
    if not settings.updates.inbox:
        return settings
    inbox = os.path.abspath(path.parent / os.path.expanduser(settings.updates.inbox))
    return msgspec.structs.replace(settings, updates=msgspec.structs.replace(settings.updates, inbox=inbox))


def _with_logo_found(settings: Settings, path: Path) -> Settings:
    logo = (path.parent / settings.library.logo).absolute()
    if logo.suffix.lower() not in LOGO_TYPES:
        raise ConfigError(f"{path}: library.logo: " + _("must be one of: %(allowed)s", allowed=", ".join(LOGO_TYPES)))
    if not logo.is_file():
        raise ConfigError(f"{path}: library.logo: " + _("%(file)s is missing or damaged.", file=logo))
    return msgspec.structs.replace(settings, library=msgspec.structs.replace(settings.library, logo=str(logo)))
