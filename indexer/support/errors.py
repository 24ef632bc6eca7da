"""Errors that a user can act on. Their message is shown as it is, never with a traceback."""

from indexer.support.notices import Message, Notice, joined, reading_a_page


class SommaireError(Exception):
    """Base of every error caused by input, settings or the state of a catalogue.

    Given a notice, it keeps the wording of the moment it was raised, except on a staff page, which words it afresh.
    """

    notice: Notice | None = None

    def __init__(self, *args: object) -> None:
        if args and isinstance(args[0], Notice):
            self.notice = args[0]
            args = (str(self.notice), *args[1:])
        super().__init__(*args)

    def __str__(self) -> str:
        return str(self.notice) if self.notice and reading_a_page.get() else super().__str__()


def message_of(error: BaseException) -> Message:
    """What an error says: its notice if it has one, or else its text."""
    if isinstance(error, SommaireError) and error.notice:
        return error.notice
    return str(error)


class ConfigError(SommaireError):
    """A setting or a mapping rule is wrong. The message names the key."""


class InputError(SommaireError):
    """A file of records or a vocabulary cannot be used."""


class CatalogueError(SommaireError):
    """The catalogue is missing, damaged, busy, or of a format this release cannot read."""


class Busy(CatalogueError):
    """Another process is changing the catalogue."""


class NewerFormat(CatalogueError):
    """A stored file was written by a later release. Nothing may read it or replace it."""


class WouldShrink(InputError):
    """A rebuild would lose too many records. Forcing it publishes it."""

    def __init__(self, loss: Message, advice: Message) -> None:
        super().__init__(joined(loss, " ", advice))
        self.loss = str(loss)


class NoRecords(InputError):
    """A file is sound, but empty."""


class Unreachable(CatalogueError):
    """The catalogue may be sound, but cannot be reached just now."""


class Damaged(CatalogueError):
    """A stored file is missing, or is not what was written."""

    def __init__(self, fault: str, advice: Message = "") -> None:
        super().__init__(joined(fault, " ", advice) if advice else fault)
        self.fault = fault
