"""Labels for the library, location and status codes that the copies carry."""

from collections import Counter
from typing import TYPE_CHECKING, get_args

from flask import Blueprint, current_app, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.settings import stored as stored_settings
from indexer.settings.codes import shipped_label
from indexer.support.i18n import N_, _, language
from opac.web.site.context import searcher, site
from opac.web.staff.appearance import typed_text
from opac.web.staff.runs import jobs, to_progress

if TYPE_CHECKING:
    from indexer.quality.codes import Codes

TABLES = {"library": N_("Libraries"), "location": N_("Locations"), "availability": N_("Statuses")}
MAX_ROWS = 500

blueprint = Blueprint("labels", __name__, url_prefix="/labels")


def _codes_in_use() -> "Codes":
    """The codes that the copies carry, counted once for each generation."""
    from indexer.quality.codes import count_codes

    generation = searcher().generation
    cached: tuple[str, Codes] | None = current_app.extensions.get("codes")
    if not cached or cached[0] != generation.index.name:
        cached = current_app.extensions["codes"] = generation.index.name, count_codes(generation)
    return cached[1]


@blueprint.get("")
def page() -> str:
    """The form that lists each code with its number of copies and its label."""
    found = _codes_in_use() if site().catalogue.store.current() else None
    tables = {}
    for table in TABLES:
        counts, labels = found.tables[table] if found else Counter[str](), site().settings.codes.get(table, {})
        codes = dict.fromkeys([*(code for code, _count in counts.most_common(MAX_ROWS)), *labels])
        rows = [
            (code, counts[code], labels.get(code, ""), shipped_label(table, code, language.get())) for code in codes
        ]
        tables[table] = rows, len(counts.keys() - codes.keys())
    return render_template(
        "staff/labels.html",
        tables=tables,
        found=found,
        statuses=found and found.statuses.most_common(MAX_ROWS),
        TABLES=TABLES,
        MEANINGS=get_args(stored_settings.Meaning),
    )


@blueprint.post("")
def save() -> ResponseReturnValue:
    """Store the labels. If the meaning of a status changed, index the catalogue again."""
    changes: dict[str, dict[str, str]] = {}
    for name, label in request.form.items():
        table, _colon, code = name.partition(":")
        if table in TABLES and code and not stored_settings.overruled(site().settings, f"codes.{table}.{code}"):
            changes.setdefault(f"codes.{table}", {})[code] = typed_text(label)
    for status, meaning in _codes_in_use().meanings.items():
        if (chosen := request.form.get(f"status:{status.key}", meaning)) != meaning:
            changes.setdefault("profiles.statuses", {})[status.key] = chosen
    stored_settings.change_all(site().index, changes)
    if "profiles.statuses" in changes:
        del g.site  # The run takes the settings as they are now.
        jobs().start("reindex", [], site().settings)
        return to_progress()
    flash(_("Saved. Patrons see the change now."))
    return redirect(url_for(".page"), 303)
