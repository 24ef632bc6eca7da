"""`site.json`: the settings that staff choose on pages. They lie between the defaults and `--config`."""

import logging
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

import msgspec

from indexer.settings import copy_fields, hidden_copies
from indexer.settings.model import LOGO_TYPES, Settings, checked, load_settings, overlaid
from indexer.settings.profile_tables import shipped_tables
from indexer.support.durable import write_durably
from indexer.support.errors import ConfigError, Damaged, SommaireError
from indexer.support.formats import decode_versioned
from indexer.support.i18n import _

FORMAT = 1
FILE = "site.json"
LOGO = "site-logo"
LOGOS = tuple(LOGO + suffix for suffix in LOGO_TYPES)
COLUMNS = "columns.meanings"
"""The meanings given to spreadsheet columns, by header."""
KEYS = (
    *("library.name", "library.tagline", "library.logo", "library.links", "library.reserve_url"),
    *("colours.band", "colours.accent", "colours.link", "covers.source", "staff.count_failed_searches"),
    *("library.ask_url", "library.framed_by", "staff.count_searches"),
    *("updates.expected_hours", "updates.harvest_nightly", "updates.harvest_hour"),
    *("codes.library", "codes.location", "codes.availability", "profiles.statuses"),
    hidden_copies.KEY,
    copy_fields.KEY,
    COLUMNS,
)
"""All that a page may set: never an address that the server calls, nor a path on it."""


Meaning = Literal["available", "on_loan", "reference", "unavailable", "unknown"]


class StatusCode(NamedTuple):
    """A status as a library system writes it. `profiles.statuses` gives meanings by `key`."""

    profile: str
    table: str
    subfield: str
    text: str

    @classmethod
    def of(cls, key: str) -> "StatusCode":
        """The code that has this `key`."""
        return cls._make([*key.split("/", 3), "", "", ""][:4])

    @property
    def key(self) -> str:
        """Its name among the stored meanings, such as `unimarc/koha/o/Z`."""
        return "/".join(self)

    @property
    def setting(self) -> str:
        """The key of `--config` that overrules a meaning given to it."""
        return f"profiles.{self.profile}.status.{self.table}"


class _Stored(msgspec.Struct):
    """The content of the file."""

    format: int
    values: dict[str, Any]


def stored(folder: Path) -> dict[str, Any]:
    """The values chosen on pages, by key."""
    path = folder / FILE
    try:
        values = decode_versioned(path.read_bytes(), _Stored, path, FORMAT).values
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError, msgspec.DecodeError) as error:
        advice = _("Take it from an earlier backup, or move it aside.")
        raise Damaged(_("%(file)s is missing or damaged.", file=path), advice) from error
    return {key: value for key, value in values.items() if key in KEYS}


def change(folder: Path, key: str, value: object) -> None:
    """Store one value. None returns the key to its default."""
    change_all(folder, {key: value})


def change_all(folder: Path, changes: Mapping[str, object]) -> None:
    """Store all the values, or none. A table of labels is changed code by code, and an empty label is removed."""
    from filelock import FileLock

    if refused := sorted(changes.keys() - set(KEYS)):
        raise ConfigError(_("%(key)s cannot be set from a page.", key=refused[0]))
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / f"{FILE}.lock", timeout=10):
        values = {key: value for key, value in overlaid(stored(folder), dict(changes)).items() if value is not None}
        for key, value in values.items():
            if isinstance(value, dict):
                values[key] = {code: label for code, label in value.items() if label != ""}
        _with_values(load_settings(), values, folder)
        write_durably(folder / FILE, msgspec.json.format(msgspec.json.encode(_Stored(FORMAT, values))))


def with_stored(settings: Settings, folder: Path) -> Settings:
    """The settings that `load_settings` gave, with the stored values for the keys that `--config` leaves alone. A file
    that cannot be used is logged, and the catalogue stays open.
    """
    try:
        return _with_values(settings, values, folder) if (values := stored(folder)) else settings
    except SommaireError as error:
        logging.getLogger(__name__).warning("%s", error)
        return settings


def check(folder: Path) -> None:
    """Raise the error for which `with_stored` would pass over the file, if there is one."""
    _with_values(load_settings(), stored(folder), folder)


def stamp(folder: Path) -> object:
    """A value that differs once the file has changed."""
    try:
        found = os.stat(os.path.join(folder, FILE))  # Every request asks, and `pathlib` takes longer than the system.
    except OSError:
        return None
    return found.st_ino, found.st_mtime_ns, found.st_size


def overruled(settings: Settings, key: str) -> bool:
    """Whether `--config` sets this key, or this label as in `codes.library.MED`."""
    return key in settings.configured or (key == "covers.source" and bool(settings.covers.url))


def _with_values(settings: Settings, values: dict[str, Any], folder: Path) -> Settings:
    """The settings with these stored values laid in. Raises `ConfigError` if one is not valid."""
    data, where = msgspec.to_builtins(settings), str(folder / FILE)
    # The fields of copies come first, since a meaning may be given to one of their statuses.
    for key, value in sorted(values.items(), key=lambda pair: pair[0] != copy_fields.KEY):
        section, name = key.split(".")
        if key == copy_fields.KEY:
            choices = checked(value, copy_fields.Choices, where, key)
            data[section] = copy_fields.with_copy_fields(data[section], choices, settings)
        elif section == "codes":
            data[section][name] = checked(value, dict[str, str], where, key) | data[section].get(name, {})
        elif key == hidden_copies.KEY:
            data[section] = hidden_copies.with_hidden(data[section], checked(value, hidden_copies.Choices, where, key))
        elif key == COLUMNS:
            data[section] = checked(value, dict[str, str], where, key) | _configured_columns(settings)
        elif section == "profiles":
            meanings = _status_rules(settings, data[section], checked(value, dict[str, Meaning], where, key))
            data[section] = overlaid(data[section], meanings)
        elif key == "library.logo" and value not in LOGOS:
            raise ConfigError(f"{where}: {key}: " + _("must be one of: %(allowed)s", allowed=", ".join(LOGOS)))
        elif not overruled(settings, key):
            data[section][name] = str(folder.absolute() / value) if key == "library.logo" else value
    return checked(data, Settings, where)


def _status_rules(settings: Settings, profiles: dict[str, Any], meanings: Mapping[str, str]) -> dict[str, Any]:
    """The changes to `[profiles]` that add a status rule for each meaning that staff gave to a code."""
    changed: dict[str, Any] = {}
    for key, meaning in sorted(meanings.items()):
        code = StatusCode.of(key)
        shipped = shipped_tables().get(code.profile, {}).get("status", {}).get(code.table)
        own = profiles.get(code.profile, {}).get("status", {}).get(code.table)
        # A meaning outlives the choice of its subfield, which it must not keep public.
        is_chosen = own == copy_fields.status_rules(code.subfield)
        usual = shipped or (own if is_chosen else None)
        if not usual or overruled(settings, code.setting):
            continue
        tables = changed.setdefault(code.profile, {"status": {}})["status"]
        rules = tables.setdefault(code.table, [{"when": ""} | rule for rule in usual])
        _insert_meaning(rules, code, meaning)
    return changed


def _insert_meaning(rules: list[dict[str, str]], code: StatusCode, meaning: str) -> None:
    """Add a rule for the code just before each one that reads it, and at the end.

    It does not come first, so that a lost copy stays lost whatever its other codes say.
    """
    reading_it = [
        (place, rule["when"])
        for place, rule in enumerate(rules)
        if code.subfield in rule["subfield"] and re.fullmatch(rule["match"], code.text, re.IGNORECASE)
    ]
    new = {"subfield": code.subfield, "match": re.escape(code.text), "is": meaning}
    for place, when in reversed([*reading_it, (len(rules), "")]):
        rules.insert(place, new | {"when": when})


def _configured_columns(settings: Settings) -> dict[str, str]:
    return {name: role for name, role in settings.columns.items() if overruled(settings, f"columns.{name}")}
