"""A harvester's arguments, checked, and the resumption token that carries them from page to page."""

import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Annotated, Literal

import msgspec

SET_CHARACTERS = r"A-Za-z0-9_.!~*'()-"
_LIST = ({"metadataPrefix"}, {"from", "until", "set", "resumptionToken"})
_VERBS: dict[str, tuple[set[str], set[str]]] = {
    "Identify": (set(), set()),
    "ListMetadataFormats": (set(), {"identifier"}),
    "ListSets": (set(), {"resumptionToken"}),
    "GetRecord": ({"identifier", "metadataPrefix"}, set()),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
}
"""Each verb's required and optional arguments."""
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?"
_SYNTAX = {
    "metadataPrefix": f"[{SET_CHARACTERS}]+",
    "set": f"[{SET_CHARACTERS}]+(:[{SET_CHARACTERS}]+)*",
    "from": _DATE,
    "until": _DATE,
}
_Count = Annotated[int, msgspec.Meta(ge=0, le=1 << 40)]


class Refusal(Exception):
    """One of the protocol's errors. Its message is for the harvester's developer, and stays in English."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Selection(msgspec.Struct, array_like=True, frozen=True):
    """The records that a harvester asked to list, and how far into that list it is."""

    format: Literal[1]
    prefix: str
    set: str
    earliest: int | None
    latest: int | None
    rolled_back: int
    """When the catalogue was last rolled back. A token from before then is stale."""
    after: str = ""
    """The last id sent."""
    cursor: _Count = 0

    def covers(self, time: int) -> bool:
        """Whether a time, in seconds since 1970, is within the dates asked for."""
        return (self.earliest is None or self.earliest <= time) and (self.latest is None or time <= self.latest)

    def token(self) -> str:
        """The resumption token that stands for this selection."""
        return urlsafe_b64encode(msgspec.json.encode(self)).decode().rstrip("=")


def checked_arguments(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The arguments of a request, by name. Raises `Refusal` if they do not suit its verb."""
    given = list(pairs)
    verbs = [value for name, value in given if name == "verb"]
    if len(verbs) != 1 or verbs[0] not in _VERBS:
        raise Refusal("badVerb", f"Give one verb among {', '.join(_VERBS)}.")
    arguments = dict(given)
    required, optional = _VERBS[verbs[0]]
    names = arguments.keys() - {"verb"}
    if len(arguments) < len(given):
        raise Refusal("badArgument", "An argument is repeated.")
    if names - required - optional:
        raise Refusal("badArgument", f"{verbs[0]} takes only: {', '.join(['verb', *sorted(required | optional)])}.")
    if "resumptionToken" in names:
        if len(names) > 1:
            raise Refusal("badArgument", "resumptionToken goes with no other argument.")
    elif missing := required - names:
        raise Refusal("badArgument", f"Missing: {', '.join(sorted(missing))}.")
    for name, value in arguments.items():
        if not value.isprintable() or not re.fullmatch(_SYNTAX.get(name, ".+"), value):
            raise Refusal("badArgument", f"The value of {name} is malformed.")
    return arguments


def requested_selection(arguments: dict[str, str], rolled_back: int) -> Selection:
    """The selection that a list request begins, or that its resumption token continues."""
    if token := arguments.get("resumptionToken"):
        with suppress(ValueError, msgspec.DecodeError):
            resumed = msgspec.json.decode(urlsafe_b64decode(token + "=="), type=Selection)
            if resumed.rolled_back == rolled_back and resumed.after and resumed.after.isprintable():
                return resumed
        raise stale_token()
    start, end = arguments.get("from"), arguments.get("until")
    if start and end and (len(start) != len(end) or start > end):
        raise Refusal("badArgument", "from and until must have the same granularity, and be in that order.")
    earliest, latest = _seconds(start, "T00:00:00Z"), _seconds(end, "T23:59:59Z")
    return Selection(1, arguments["metadataPrefix"], arguments.get("set", ""), earliest, latest, rolled_back)


def stale_token() -> Refusal:
    """The error for a resumption token that cannot be used."""
    return Refusal("badResumptionToken", "This token is not valid, or no longer is. Begin the list again.")


def _seconds(date: str | None, time_of_day: str) -> int | None:
    if not date:
        return None
    try:
        return int(datetime.fromisoformat(date if "T" in date else date + time_of_day).timestamp())
    except ValueError:
        raise Refusal("badArgument", f"{date} is not a date.") from None


def datestamp(seconds: float) -> str:
    """A time in seconds since 1970, as OAI-PMH writes it."""
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%SZ}"
