"""Compiled twins of the hottest loops. Installing builds them from the Cython files here, if there is a C compiler.

The Python function is the definition: it runs when there is no twin, and the tests hold the twin to it.
"""

import os
import zlib
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

F = TypeVar("F")


def source_sum() -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.p[xy][ix]"))))


def _load() -> ModuleType | None:
    """Not a module that was built from other sources, as in a checkout that has moved on."""
    try:
        module = None if os.environ.get("SOMMAIRE_COMPILED") == "no" else import_module(f"{__name__}.loops")
    except ImportError:
        return None
    return module if module and source_sum() == module.SOURCE_SUM else None


LOOPS = _load()
DEFINITIONS: dict[str, Any] = LOOPS.DEFINITIONS if LOOPS else {}
"""By name. A twin may hand its rare cases back to its definition."""


def compiled_if_available(definition: F) -> F:
    DEFINITIONS[name := definition.__name__] = definition  # type: ignore[attr-defined]
    return getattr(LOOPS, name) if LOOPS else definition
