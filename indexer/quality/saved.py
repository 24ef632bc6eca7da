"""Audits kept in the catalogue's `checks` folder. Each is computed by a process of its own, which runs this module."""

import subprocess
import sys
import threading
import zlib
from contextlib import suppress
from pathlib import Path

import msgspec
from filelock import FileLock

from indexer.engine import open_store
from indexer.generations.state.generation import Generation
from indexer.quality.audit import Audit, audit
from indexer.settings.model import Settings
from indexer.settings.quality_rules import RULES
from indexer.support.durable import share, write_durably
from indexer.support.errors import CatalogueError, SommaireError

FORMAT = 1
"""Raise it when a rule changes, so that saved audits are computed again."""


def _path(folder: Path, generation: str, settings: Settings) -> Path:
    rules = zlib.crc32(" ".join(name for name in RULES if name not in settings.check.off).encode())
    return folder / "checks" / f"{generation}.{FORMAT}.{rules:08x}.msgpack"


def _read(path: Path) -> Audit | None:
    try:
        return msgspec.msgpack.decode(path.read_bytes(), type=Audit)
    except (OSError, ValueError, msgspec.DecodeError):
        return None


class SavedAudits:
    def __init__(self, folder: Path, settings: Settings) -> None:
        self._folder, self._settings = folder, settings
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def get(self, generation: str, patience: float) -> Audit | None:
        """The audit, or None if it is still being computed after so many seconds."""
        path = _path(self._folder, generation, self._settings)
        if saved := _read(path):
            return saved
        with self._lock:
            process = self._process
            if process is None or process.poll() == 0:
                process = self._process = self._start(generation)
        with suppress(subprocess.TimeoutExpired):
            if status := process.wait(patience):
                self._process = None
                raise CatalogueError(f"{path}: exit status {status}")
        return _read(path)

    def _start(self, generation: str) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-P", "-m", __name__, str(self._folder.absolute()), generation]
        process = subprocess.Popen(command, stdin=subprocess.PIPE)
        assert process.stdin
        with suppress(BrokenPipeError), process.stdin as stream:
            stream.write(msgspec.json.encode(self._settings))
        threading.Thread(target=process.wait, daemon=True).start()
        return process


def _save(folder: Path, generation: str, settings: Settings) -> None:
    path = _path(folder, generation, settings)
    if not path.parent.is_dir():
        path.parent.mkdir(exist_ok=True)
        share(path.parent)
    with FileLock(path.parent / "lock"):
        if _read(path):  # Another server process asked first.
            return
        found = audit(Generation(open_store(folder, settings).open(generation)), settings.check.off)
        for old in path.parent.glob("*.msgpack*"):
            old.unlink()
        write_durably(path, msgspec.msgpack.encode(found))


if __name__ == "__main__":
    try:
        _save(Path(sys.argv[1]), sys.argv[2], msgspec.json.decode(sys.stdin.buffer.read(), type=Settings))
    except (OSError, SommaireError) as error:
        sys.exit(f"opac: {error}")
