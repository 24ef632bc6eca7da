"""A backup is a zip of what cannot be made again: records, vocabularies, and the library's own files.

It holds no index, so that it is small, suits any engine and any later release, and carries no pickle.
"""

import json
import sqlite3
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import IO, Any

import msgspec

from indexer.contents import additions
from indexer.engine import format1, open_store
from indexer.engine.manifest import Origin
from indexer.generations.changes.partial import changing
from indexer.generations.changes.rebuild import publish_whole, spool_sources
from indexer.generations.intake import vocabularies
from indexer.generations.runs.report import Progress, Report, quiet
from indexer.generations.state.damage import advising
from indexer.generations.state.unindexed import every_source
from indexer.mapping.profile import load_profiles
from indexer.meaning.state import SWITCH_FILE
from indexer.settings import stored as stored_settings
from indexer.settings.model import Settings
from indexer.source import Source
from indexer.support.durable import create_private, flush, share, write_durably
from indexer.support.errors import CatalogueError, Damaged, InputError
from indexer.support.formats import version_of
from indexer.support.i18n import _
from indexer.vocabulary.model import Concept, StatedReference

FORMAT = 3
"""Format 3 may hold additions, shelves and pages, which a release that reads format 2 would drop without a word."""
SETTINGS_FILE = "settings.toml"
OWN_FILES = (
    "lab.sqlite",
    "accounts.sqlite",
    "searches.sqlite",
    "weights.json",
    "accepted.json",
    "shelves.json",
    "pages.json",
    "harvest.json",
    additions.FILE,
    SWITCH_FILE,
    vocabularies.OWN_FILE,
    *stored_settings.LOGOS,
    stored_settings.FILE,
)
_SECRET = ("accounts.sqlite", SETTINGS_FILE)
_MAX_LINE = 1 << 27
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, msgspec.DecodeError, sqlite3.DatabaseError)


class _Contents(msgspec.Struct):
    """What a backup holds, as its `backup.json` says."""

    format: int
    records: int
    own_mapping: dict[str, dict[str, Any]]
    vocabularies: list[Origin]
    sample: bool


def backup(folder: Path, settings: Settings, target: Path, config: Path | None = None) -> int:
    """Write a backup to `target`, and return the number of records. Safe while the catalogue is served or rebuilt."""
    store = open_store(folder, settings)
    with advising(store):
        index = store.open_sources()
        index.check()
    about = index.manifest
    try:
        with tempfile.TemporaryDirectory(dir=target.absolute().parent) as scratch:
            made = Path(scratch, "backup.zip")
            with zipfile.ZipFile(made, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
                contents = _Contents(
                    FORMAT, about.records + about.withheld, about.own_mapping, about.vocabularies, about.sample
                )
                archive.writestr("backup.json", msgspec.json.encode(contents))
                _write_lines(archive, "records.jsonl", map(_as_exported, every_source(index)))
                for number, given in enumerate(vocabularies.stored(index)):
                    _write_lines(archive, f"vocabulary{number}.jsonl", given.statements)
                for path in filter(Path.is_file, (folder / name for name in OWN_FILES)):
                    archive.write(_sound_copy(path, Path(scratch)), path.name)
                config = config or folder / SETTINGS_FILE
                if config.is_file():
                    archive.write(config, SETTINGS_FILE)
            made.chmod(0o600)  # It holds staff fields and password hashes.
            flush(made)
            made.replace(target)
    except (OSError, sqlite3.Error) as error:
        raise CatalogueError(f"{target}: {getattr(error, 'strerror', None) or error}") from error
    return about.records + about.suppressed


def _as_exported(source: Source) -> Source:
    """A record without its addition, which is saved apart."""
    return msgspec.structs.replace(source, added=msgspec.UNSET)


def _write_lines(archive: zipfile.ZipFile, name: str, items: Iterable[object]) -> None:
    with archive.open(name, "w", force_zip64=True) as stream:
        for item in items:
            stream.write(msgspec.json.encode(item) + b"\n")


def _read_lines(archive: zipfile.ZipFile, name: str, kind: Any) -> Iterator[Any]:
    decode = msgspec.json.Decoder(kind).decode
    stream: IO[bytes]
    with archive.open(name) as stream:
        while line := stream.readline(_MAX_LINE):
            yield decode(line)


def _sound_copy(path: Path, scratch: Path) -> Path:
    """One of the library's own files, as far as its kind lets it be checked."""
    try:
        if path.suffix == ".json":
            json.loads(path.read_bytes())
        if path.suffix != ".sqlite":
            return path
        copy = _copy_database(path, scratch / path.name)
        with closing(sqlite3.connect(copy)) as db:
            if db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]:
                return copy
    except sqlite3.OperationalError:  # Busy or out of reach, which is no damage.
        raise
    except (ValueError, sqlite3.DatabaseError):
        pass
    raise Damaged(
        _("%(file)s is missing or damaged.", file=path), _("Take it from an earlier backup, or move it aside.")
    )


def _copy_database(source: Path, target: Path) -> Path:
    """Copy a database through SQLite, since other processes may be using it, and return `target`."""
    if not target.exists() and target.name.startswith(_SECRET):
        create_private(target)
    elif not target.exists():
        target.touch()
        share(target)
    with closing(sqlite3.connect(source, 30)) as reading, closing(sqlite3.connect(target, 30)) as writing:
        reading.backup(writing)
    return target


def restore(folder: Path, settings: Settings, file: Path, *, force: bool = False, progress: Progress = quiet) -> Report:
    """Rebuild with the backup's own mapping. Files that it replaces are kept, as NAME.before-restore."""
    occupied = open_store(folder, settings).current() or any((folder / name).exists() for name in OWN_FILES)
    if occupied and not force:
        raise CatalogueError(_("%(folder)s is not empty. Use --force to restore over it.", folder=folder))
    try:
        with zipfile.ZipFile(file) as archive, tempfile.TemporaryDirectory() as scratch:
            about = _read_contents(archive.read("backup.json"), file)
            own = [Path(archive.extract(n, scratch)) for n in (*OWN_FILES, SETTINGS_FILE) if n in archive.namelist()]
            profiles = load_profiles(about.own_mapping)
            inputs = [
                vocabularies.Input(origin, _read_lines(archive, f"vocabulary{number}.jsonl", Concept | StatedReference))
                for number, origin in enumerate(about.vocabularies)
            ]
            with changing(folder, settings, "restore", [file], progress, force) as build:
                if additions.FILE in archive.namelist():
                    build.additions = additions.AdditionsFile(Path(scratch))
                spool_sources(build, _read_lines(archive, "records.jsonl", Source), about.records, profiles)
                build.report.read = build.report.indexed = len(build.spool.places)
                publish_whole(build, about.own_mapping, inputs, about.sample, Path(scratch, vocabularies.OWN_FILE))
                for path in own:
                    _put_back(path, folder / path.name)
    except OSError as error:
        raise InputError(f"{file}: {error.strerror or error}") from error
    except _DAMAGE as error:
        raise InputError(_("%(file)s is not a whole Sommaire backup (%(cause)s).", file=file, cause=error)) from error
    return build.report


def _read_contents(data: bytes, file: Path) -> _Contents:
    about = json.loads(data)
    if version_of(data, file, FORMAT) == 1:
        about["own_mapping"] = format1.own_mapping(about["profiles"])
    return msgspec.convert(about, _Contents)


def _put_back(path: Path, target: Path) -> None:
    before = target.with_name(f"{target.name}.before-restore")
    if path.suffix == ".sqlite":
        if target.exists():
            try:
                _copy_database(target, before)
            except sqlite3.DatabaseError:
                target.replace(before)
        _copy_database(path, target)
    else:
        if target.exists():
            write_durably(before, target.read_bytes(), path.name in _SECRET)
        write_durably(target, path.read_bytes(), path.name in _SECRET)
