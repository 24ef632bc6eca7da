"""Every stored format has a version, and one that a later release wrote is neither read nor replaced."""

from typing import TypeVar

import msgspec

from indexer.support.errors import NewerFormat
from indexer.support.i18n import _

T = TypeVar("T")


class _Versioned(msgspec.Struct):
    format: int


def refuse_later(where: object, found: int, known: int) -> None:
    """Raises `NewerFormat` if the version found is later than the one that this release knows."""
    if found > known:
        raise NewerFormat(
            _(
                "%(folder)s has format version %(found)s and this release reads up to %(known)s. Upgrade Sommaire.",
                folder=where,
                found=found,
                known=known,
            )
        )


def version_of(data: bytes, where: object, known: int) -> int:
    """The `format` of a JSON object, read before anything else since a later one may have another shape."""
    refuse_later(where, found := msgspec.json.decode(data, type=_Versioned).format, known)
    return found


def decode_versioned(data: bytes, kind: type[T], where: object, known: int) -> T:
    """A stored JSON object as `kind`. Raises `NewerFormat`, or `msgspec.DecodeError` if it is damaged."""
    version_of(data, where, known)
    return msgspec.json.decode(data, type=kind)
