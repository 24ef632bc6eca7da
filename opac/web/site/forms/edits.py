"""What its user changed in a form, as against what it showed and what is saved now."""

from collections.abc import Mapping

from flask import g, request

from indexer.support.errors import InputError
from indexer.support.i18n import _
from opac.web.site.forms.stamps import digest, received

MAX_QUOTED = 3
QUOTED_LENGTH = 80


class Stale(InputError):
    """A form would overwrite what was saved after it was shown."""


def changes(saved: Mapping[str, str]) -> dict[str, str]:
    """The fields to store, with their new values. `saved` has each field's value as the page would show it now.

    A field left as it was shown is left out, so that it undoes nothing. A box is "on" or "". Raises `Stale` if someone
    else changed one of the same fields.
    """
    edited = {name: request.form.get(name, "") for name in saved if is_edited(name)}
    differing = {name: value for name, value in edited.items() if value != saved[name]}
    refuse_if_changed({name: saved[name] for name in differing})
    return differing


def is_edited(name: str) -> bool:
    """Whether a field was sent otherwise than it was shown. Whatever a script sends counts as edited."""
    stamp = received()
    if stamp and name in stamp.shown:
        return digest(request.form.getlist(name)) != stamp.shown[name]
    return name in request.form


def refuse_if_changed(saved: Mapping[str, str]) -> None:
    """Raise `Stale` unless these fields were shown as they are saved now. A repeated field has a value a line."""
    stamp = received()
    shown = stamp.shown if stamp else {}
    theirs = [value for name, value in saved.items() if name in shown and shown[name] != digest([value])]
    if theirs:
        g.told_of_changes = True
        quoted = " ; ".join(" ".join(value.split())[:QUOTED_LENGTH] or "—" for value in theirs[:MAX_QUOTED])
        message = _(
            "Someone changed this meanwhile, to “%(theirs)s”. Nothing was saved; saving again replaces their version.",
            theirs=quoted,
        )
        raise Stale(message)
