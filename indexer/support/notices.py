"""Notices: messages that stay data, a kind and its values, until they are shown.

    warning = notice("shared_id", number="42")
    warning.group  # "shared_id": where a run's report counts it
    str(warning)   # "another title has the same 001, 42; both are kept", in the reader's language

The tables `config/messages/notices*.toml` word each kind. Turn a notice into text only to show it, since text cannot
be worded again for another reader: `joined` and `located` put messages together and keep them data.
"""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

from msgspec import Struct

from indexer.support.i18n import _
from indexer.support.resources import CONFIG

OTHER = "other"
"""The group of the warnings that have none of their own."""
_JOINED = "joined"

reading_a_page: ContextVar[bool] = ContextVar("reading_a_page", default=False)
"""Whether the reader is on a staff or lab page, and so has buttons where a terminal has commands."""


class Notice(Struct, frozen=True, omit_defaults=True):
    """A kind of message and its values. `str` words it for the present reader."""

    kind: str
    values: dict[str, "str | int | Notice"] = {}
    parts: tuple["str | Notice", ...] = ()
    """What `joined` put end to end."""

    def __str__(self) -> str:
        if self.kind == _JOINED:
            return "".join(map(str, self.parts))
        wordings = message_table("notices")[self.kind]
        if reading_a_page.get() and "page" in wordings:
            return _(wordings["page"]) % self.values
        return _(wordings["text"]) % self.values

    def __hash__(self) -> int:
        return hash((self.kind, frozenset(self.values.items()), self.parts))

    @property
    def group(self) -> str:
        """The group in which a run's report counts it. Joined messages count as their first part."""
        if self.kind == _JOINED:
            return group_of(self.parts[0])
        return str(message_table("notices")[self.kind].get("group", OTHER))


Message = Notice | str
"""A notice, or text that is the same for every reader: a file's name, or what the system or a parser said."""


def notice(kind: str, /, **values: object) -> Notice:
    """A notice of a kind that `notices*.toml` lists. Values other than numbers and notices are kept as text."""
    kept = {name: value if isinstance(value, int | Notice) else str(value) for name, value in values.items()}
    return Notice(kind, kept)


def joined(*parts: Message) -> Notice:
    """The messages end to end, with nothing between them."""
    return Notice(_JOINED, parts=parts)


def located(where: Message, message: Message) -> Message:
    """The message after the file or the record that it is about, if there is one."""
    return joined(where, ": ", message) if where else message


def group_of(message: Message) -> str:
    """The group in which a run's report counts the message."""
    return message.group if isinstance(message, Notice) else OTHER


@contextmanager
def on_pages() -> Iterator[None]:
    """Word notices for staff and lab pages meanwhile."""
    token = reading_a_page.set(True)
    try:
        yield
    finally:
        reading_a_page.reset(token)


@cache
def message_table(name: str) -> dict[str, Any]:
    """One of the tables in `config/messages`: the entries of `NAME.toml` and of every `NAME-SUBJECT.toml`."""
    folder = CONFIG / "messages"
    table: dict[str, Any] = {}
    for path in [folder / f"{name}.toml", *sorted(folder.glob(f"{name}-*.toml"))]:
        entries = tomllib.loads(path.read_text("utf-8"))
        if repeated := table.keys() & entries.keys():
            raise ValueError(f"{path.name} repeats {', '.join(sorted(repeated))}")
        table |= entries
    return table


def texts_to_translate() -> Iterator[str]:
    """Every English text of `config/messages`."""
    for wordings in message_table("notices").values():
        yield from (wordings[key] for key in ("text", "page") if key in wordings)
    for group in message_table("warnings").values():
        yield from (group["label"], group["advice"])
    yield from message_table("columns").values()
