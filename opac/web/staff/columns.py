"""What a spreadsheet's columns mean, as a librarian says it on the page of a run's report."""

from typing import NamedTuple

from flask import Blueprint, abort, flash, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from indexer.generations.runs import history
from indexer.generations.runs.report import Report
from indexer.marc.columns import PRIVATE, check_setting, is_listed, key
from indexer.settings import stored as stored_settings
from indexer.support.errors import InputError, SommaireError
from indexer.support.i18n import _
from indexer.support.notices import message_table
from opac.web.site import forms
from opac.web.site.context import site
from opac.web.staff.runs import jobs, to_progress

blueprint = Blueprint("columns", __name__)


class Choice(NamedTuple):
    """A column of a report, with the meaning that it has for the next import."""

    header: str
    role: str
    is_fixed: bool
    """`--config` gives it its meaning."""

    @property
    def field(self) -> str:
        """The name of its field in the form."""
        return f"column:{key(self.header)}"


@blueprint.app_template_global()
def column_choices(report: Report) -> list[Choice]:
    """Each column that a run read, once."""
    settings = site().settings
    chosen = {key(name): role for name, role in settings.columns.items()}
    fixed = {key(name) for name in settings.columns if stored_settings.overruled(settings, f"columns.{name}")}
    choices: dict[str, Choice] = {}
    for column in report.columns:
        for header in column.header.split(", ") if column.role == PRIVATE else [column.header]:
            if name := key(header):
                choices.setdefault(name, Choice(header, chosen.get(name, column.role), name in fixed))
    return list(choices.values())


@blueprint.app_template_global()
def column_roles() -> dict[str, str]:
    """The translated name of each meaning that a column can have, with "private" first."""
    labels = {role: _(label) for role, label in message_table("columns").items()}
    return dict(sorted(labels.items(), key=lambda pair: (pair[0] != PRIVATE, key(pair[1]))))


@blueprint.post("/history/<name>/columns")
def save(name: str) -> ResponseReturnValue:
    """Store the meanings that were changed. If the sheet came with them, start a partial update from it."""
    entry = next((entry for entry in history.entries(site().index) if entry.name == name), None) or abort(404)
    choices = {choice.field: choice for choice in column_choices(entry.report) if not choice.is_fixed}
    changed = forms.changes({field: choice.role for field, choice in choices.items()})
    _store({choices[field].header: role for field, role in changed.items()})
    files = [(file.filename, file.stream) for file in request.files.getlist("files") if file.filename]
    if not files:
        flash(_("Saved. The catalogue will change when you import the sheet again."))
        return redirect(url_for("staff.runs.run", name=name), 303)
    del g.site  # The run takes the settings as they are now.
    try:
        jobs().start("update", files, site().settings)
    except (SommaireError, OSError) as error:
        flash(_("The meanings are saved, but the file was not imported: %(cause)s", cause=error), "warning")
        return redirect(url_for("staff.runs.run", name=name), 303)
    return to_progress()


def _store(meanings: dict[str, str]) -> None:
    check_setting(meanings)
    for header, role in meanings.items():
        if role != PRIVATE and is_listed("borrowers", header):
            raise InputError(
                _("“%(header)s” names borrowers, and cannot be published. Nothing was saved.", header=header)
            )
    if meanings:
        by_key = {key(header): role for header, role in meanings.items()}
        stored_settings.change(site().index, stored_settings.COLUMNS, by_key)
