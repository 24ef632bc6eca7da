"""What the staff home page says of automatic updates, and its buttons."""

import os
import time
from datetime import UTC, datetime
from typing import Any

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from indexer.generations.runs import history
from indexer.settings import stored
from indexer.settings.model import MAX_EXPECTED_HOURS
from indexer.support.errors import InputError
from indexer.support.i18n import _
from opac.web.site import forms
from opac.web.site.context import site
from opac.web.site.freshness import freshness
from opac.web.staff.jobs import safe_name
from opac.web.staff.runs import jobs, to_progress
from opac.web.staff.updates import arrivals, nightly, watcher
from opac.web.staff.updates.batches import REFUSED, Batch, Inbox

blueprint = Blueprint("updates", __name__, url_prefix="/updates")


def _inbox() -> Inbox:
    return Inbox(site().index, site().settings)


@blueprint.app_template_global()
def automatic_updates() -> dict[str, Any]:
    """All that `staff/updates.html` shows."""
    inbox, settings = _inbox(), site().settings
    night = nightly.last(site().index) if settings.updates.harvest_url else None
    return {
        "freshness": freshness(),
        "inbox": inbox.folder,
        "is_writable": all(os.access(inbox.folder / tray, os.W_OK) for tray in ("", *arrivals.TRAYS)),
        "waiting": sorted(safe_name(one.path.name) for one in arrivals.waiting(inbox.folder) if one.is_export),
        "refused": inbox.batches(REFUSED)[::-1],
        "night": night,
        "night_started": night and f"{datetime.fromtimestamp(night.started, UTC):%Y-%m-%dT%H:%M:%S}",
        "choices": _choices(),
    }


def _choices() -> dict[str, str]:
    """The settings that the page may change, as its form shows them."""
    settings = site().settings
    updates = settings.updates
    shown = {"expected_hours": str(updates.expected_hours)}
    if updates.harvest_url:
        shown["harvest_nightly"] = "on" if updates.harvest_nightly else ""
        shown["harvest_hour"] = str(updates.harvest_hour)
    return {name: value for name, value in shown.items() if not stored.overruled(settings, f"updates.{name}")}


def _to_home() -> ResponseReturnValue:
    return redirect(url_for("staff.runs.status"), 303)


def _number(text: str, most: int) -> int:
    digits = text.strip() or "0"
    if not digits.isdecimal() or len(digits) > len(str(most)) or int(digits) > most:
        raise InputError(_("Give a whole number of hours, from 0 to %(most)s.", most=most))
    return int(digits)


@blueprint.post("/settings")
def save() -> ResponseReturnValue:
    """Store the expected age, and the switch and the hour of the harvest."""
    limits = {"expected_hours": MAX_EXPECTED_HOURS, "harvest_hour": 23}
    values = {
        f"updates.{name}": _number(text, limits[name]) if name in limits else bool(text)
        for name, text in forms.changes(_choices()).items()
    }
    stored.change_all(site().index, values)
    flash(_("The settings of automatic updates are saved."))
    return _to_home()


def _refused_batch() -> Batch:
    """The refused batch that the form names."""
    for batch in _inbox().batches(REFUSED):
        if batch.name == request.form.get("batch"):
            return batch
    raise InputError(_("This file is no longer among the refused ones."))


@blueprint.post("/retry")
def retry() -> ResponseReturnValue:
    """Run a refused batch again, past the shrink guard if that refused it and the manager says so."""
    latest = history.last_import(site().index)
    if latest and latest > _refused_batch().time:
        question = _("The catalogue has been updated since this file came. Importing it may undo newer changes.")
        forms.ask_first(question, _("Import it all the same"))
    with jobs().idle():
        batch = _refused_batch()
        if _inbox().unfinished():
            raise InputError(_("Another file is about to be imported. Try again in a moment."))
        _inbox().requeue(batch, force=batch.note.would_shrink and "force" in request.form)
        watcher.start_batch(jobs(), batch, site().settings)
    return to_progress()


@blueprint.post("/discard")
def discard() -> ResponseReturnValue:
    """Delete a refused batch."""
    names = ", ".join(_refused_batch().note.sizes)
    forms.ask_first(_("Delete %(names)s from the server?", names=names), _("Discard the file"))
    with jobs().idle():
        _inbox().discard(_refused_batch())
    return _to_home()


@blueprint.post("/harvest")
def harvest() -> ResponseReturnValue:
    """Start the configured harvest at once."""
    if not site().settings.updates.harvest_url:
        raise InputError(_("The server’s settings file names no repository to harvest."))
    with jobs().idle():
        watcher.start_harvest(jobs(), nightly.Night(time.time()), site().settings)
    return to_progress()
