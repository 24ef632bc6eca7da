"""The signed hidden field by which a form says who was shown it, on which page, and with what values."""

import hashlib
import re
from collections.abc import Iterable

import msgspec
from flask import g, request
from itsdangerous import BadData, URLSafeSerializer

FIELD = "form_stamp"


class Stamp(msgspec.Struct):
    """One form, as it was shown once."""

    id: str
    account: str
    page: str
    """The address of the page that holds the form, below the site's root. It is empty if there is none to return to."""
    shown: dict[str, str]
    """The `digest` of each field that can be edited, by name."""

    def signed(self) -> str:
        """The value of the hidden field."""
        return _signer().dumps(msgspec.to_builtins(self))


def received() -> Stamp | None:
    """The stamp that this request sent, or None if it sent none that this site made."""
    if "stamp" not in g:
        try:
            g.stamp = msgspec.convert(_signer().loads(request.form.get(FIELD, "")), Stamp)
        except (BadData, msgspec.ValidationError):
            g.stamp = None
    stamp: Stamp | None = g.stamp
    return stamp


def digest(values: Iterable[str]) -> str:
    """A short checksum of a field's values. It ignores what browsers change: line ends and outer blanks."""
    text = re.sub(r"\r\n?", "\n", "\n".join(values)).strip()
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def _signer() -> URLSafeSerializer:
    return URLSafeSerializer(g.secret, salt="form")
