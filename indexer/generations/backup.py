"""A backup is a zip of what cannot be made again: records, vocabularies, and the library's own files.

It holds no index, so that it is small, suits any engine and any later release, and carries no pickle.
"""

import json
import shutil
import sqlite3
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import IO, Any

import msgspec

from indexer.durable import flush, write_durably
from indexer.engine import open_store
from indexer.errors import CatalogueError, InputError, NewerFormat
from indexer.generations import vocabularies
from indexer.generations.build import running
from indexer.generations.rebuild import publish_whole, spool_sources
from indexer.generations.report import Progress, Report, quiet
from indexer.i18n import _
from indexer.mapping.profile import Profile
from indexer.settings import Settings
from indexer.source import Source, decode_source
from indexer.vocabulary.model import Concept, StatedReference

FORMAT = 1
SETTINGS_FILE = "settings.toml"
OWN_FILES = ("lab.sqlite", "accounts.sqlite", "searches.sqlite", "weights.json", "harvest.json", vocabularies.OWN_FILE)
_MAX_LINE = 1 << 27
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, msgspec.DecodeError, sqlite3.DatabaseError)


def backup(folder: Path, settings: Settings, target: Path, config: Path | None = None) -> int:
    """Safe while the catalogue is served or rebuilt. Return the number of records."""
    index = open_store(folder, settings).open()
    try:
        with tempfile.TemporaryDirectory(dir=target.absolute().parent) as scratch:
            made = Path(scratch, "backup.zip")
            with zipfile.ZipFile(made, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
                kept = {key: index.manifest[key] for key in ("records", "profiles", "vocabularies", "sample")}
                archive.writestr("backup.json", json.dumps({"format": FORMAT, **kept}))
                _write_lines(archive, "records.jsonl", map(decode_source, index.sources()))
                for number, given in enumerate(vocabularies.stored(index)):
                    _write_lines(archive, f"vocabulary{number}.jsonl", given.statements)
                for path in filter(Path.is_file, (folder / name for name in OWN_FILES)):
                    copy = _copy_database(path, Path(scratch, path.name)) if path.suffix == ".sqlite" else path
                    archive.write(copy, path.name)
                if (config := config or folder / SETTINGS_FILE).is_file():
                    archive.write(config, SETTINGS_FILE)
            made.chmod(0o600)  # It holds staff fields and password hashes.
            flush(made)
            made.replace(target)
    except (OSError, sqlite3.Error) as error:
        raise CatalogueError(f"{target}: {getattr(error, 'strerror', None) or error}") from error
    return index.size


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


def _copy_database(source: Path, target: Path) -> Path:
    """Through SQLite, which other processes may be using."""
    if not target.exists():
        target.touch(source.stat().st_mode & 0o777)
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
            about = json.loads(archive.read("backup.json"))
            if about["format"] > FORMAT:
                raise NewerFormat(_("%(file)s was made by a later release. Upgrade Sommaire.", file=file))
            own = [Path(archive.extract(n, scratch)) for n in (*OWN_FILES, SETTINGS_FILE) if n in archive.namelist()]
            profiles = msgspec.convert(about["profiles"], dict[str, Profile])
            inputs = [
                vocabularies.Input(origin, _read_lines(archive, f"vocabulary{number}.jsonl", Concept | StatedReference))
                for number, origin in enumerate(msgspec.convert(about["vocabularies"], list[vocabularies.Origin]))
            ]
            with running(folder, settings, "restore", [file], progress) as build:
                spool_sources(build, _read_lines(archive, "records.jsonl", Source), about["records"], profiles)
                publish_whole(build, Path(scratch), profiles, inputs, about["sample"])
                for path in own:
                    _put_back(path, folder / path.name)
    except OSError as error:
        raise InputError(f"{file}: {error.strerror or error}") from error
    except _DAMAGE as error:
        raise InputError(_("%(file)s is not a whole Sommaire backup (%(cause)s).", file=file, cause=error)) from error
    return build.report


def _put_back(path: Path, target: Path) -> None:
    before = target.with_name(f"{target.name}.before-restore")
    if path.suffix == ".sqlite":
        if target.exists():
            try:
                _copy_database(target, before)
            except sqlite3.DatabaseError:
                target.replace(before)
        if path.name == "accounts.sqlite":
            path.chmod(0o600)
        _copy_database(path, target)
    else:
        if target.exists():
            shutil.copyfile(target, before)
        write_durably(target, path.read_bytes())
