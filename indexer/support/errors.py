"""Errors that a user can act on. Their message is shown as it is, never with a traceback."""


class SommaireError(Exception):
    """Base of every error caused by input, settings or the state of a catalogue."""


class ConfigError(SommaireError):
    """A setting or a mapping rule is wrong. The message names the key."""


class InputError(SommaireError):
    """A file of records or a vocabulary cannot be used."""


class CatalogueError(SommaireError):
    """The catalogue is missing, damaged, busy, or of a format this release cannot read."""


class NewerFormat(CatalogueError):
    """Written by a later release. Nothing may read it or replace it."""


class WouldShrink(InputError):
    """A rebuild would lose too many records. Forcing it publishes it."""

    def __init__(self, loss: str, advice: str) -> None:
        super().__init__(f"{loss} {advice}")
        self.loss = loss


class NoRecords(InputError):
    """A file is sound, but empty."""


class Unreachable(CatalogueError):
    """The catalogue may be sound, but cannot be reached just now."""


class Damaged(CatalogueError):
    """A stored file is missing, or is not what was written."""

    def __init__(self, fault: str, advice: str = "") -> None:
        super().__init__(f"{fault} {advice}".strip())
        self.fault = fault
