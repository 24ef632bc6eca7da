"""Audits kept in the catalogue's `checks` folder, so that each generation is audited once."""

import zlib
from pathlib import Path

import msgspec

from indexer.engine import open_store
from indexer.generations.state.generation import Generation
from indexer.quality.audit import Audit, audit
from indexer.settings.model import Settings
from indexer.settings.quality_rules import RULES
from indexer.support.durable import share, write_durably

FORMAT = 2
"""Raise it when a rule changes, so that saved audits are computed again."""


def _path(folder: Path, generation: str, settings: Settings) -> Path:
    rules = zlib.crc32(" ".join(name for name in RULES if name not in settings.check.off).encode())
    return folder / "checks" / f"{generation}.{FORMAT}.{rules:08x}.msgpack"


def saved_audit(folder: Path, generation: str, settings: Settings) -> Audit | None:
    """The generation's audit under the rules that are on, or None if it is missing or damaged."""
    try:
        return msgspec.msgpack.decode(_path(folder, generation, settings).read_bytes(), type=Audit)
    except (OSError, ValueError, msgspec.DecodeError):
        return None


def save_audit(folder: Path, generation: str, settings: Settings) -> None:
    """Audits the generation, unless that is done, and keeps the result in place of any other. Run one at a time."""
    if saved_audit(folder, generation, settings):
        return
    path = _path(folder, generation, settings)
    if not path.parent.is_dir():
        path.parent.mkdir(exist_ok=True)
        share(path.parent)
    found = audit(Generation(open_store(folder, settings).open(generation)), settings.check.off)
    for old in path.parent.glob("*.msgpack*"):
        old.unlink()
    write_durably(path, msgspec.msgpack.encode(found))
