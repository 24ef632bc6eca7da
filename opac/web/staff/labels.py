"""Labels for the library, location and status codes that the copies carry, and which of them are hidden."""

from collections import Counter
from typing import TYPE_CHECKING, get_args

from flask import Blueprint, current_app, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.settings import hidden_copies
from indexer.settings import stored as stored_settings
from indexer.settings.codes import shipped_label
from indexer.support.errors import SommaireError
from indexer.support.i18n import N_, _, language
from opac.web.site import forms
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


def _meanings(found: "Codes") -> dict[stored_settings.StatusCode, str]:
    """The meaning of each status as it is saved, which the catalogue follows once it is indexed again."""
    chosen = stored_settings.stored(site().index).get("profiles.statuses", {})
    return {
        status: meaning if _is_locked(status.setting) else chosen.get(status.key, meaning)
        for status, meaning in found.meanings.items()
    }


def _is_locked(key: str) -> bool:
    return stored_settings.overruled(site().settings, key)


def _hidden() -> dict[str, bool]:
    """The saved choices of what to hide, each with whether a page made it. The others come from `--config`."""
    chosen = stored_settings.stored(site().index).get(hidden_copies.KEY, {})
    return {choice: choice in chosen for choice in sorted(hidden_copies.hidden_by(site().settings.profiles))}


def _hidden_codes(kind: str) -> list[str]:
    """The hidden codes of one kind. They are listed even if no copy has them, so that they can be shown again."""
    return [choice.partition(":")[2] for choice in _hidden() if choice.startswith(f"{kind}:")]


def _status_rows(found: "Codes") -> list[tuple[stored_settings.StatusCode, int]]:
    """The commonest status codes and the hidden ones, each with its number of copies."""
    commonest = [status for status, _count in found.statuses.most_common(MAX_ROWS)]
    hidden = map(stored_settings.StatusCode.of, _hidden_codes("status"))
    return [(status, found.statuses[status]) for status in dict.fromkeys([*commonest, *hidden])]


@blueprint.get("")
def page() -> str:
    """The form that lists each code with its number of copies and its label."""
    found = _codes_in_use() if site().catalogue.store.current() else None
    tables = {}
    for table in TABLES:
        counts, labels = found.tables[table] if found else Counter[str](), site().settings.codes.get(table, {})
        codes = dict.fromkeys(
            [*(code for code, _count in counts.most_common(MAX_ROWS)), *labels, *_hidden_codes(table)]
        )
        rows = [
            (code, counts[code], labels.get(code, ""), shipped_label(table, code, language.get())) for code in codes
        ]
        tables[table] = rows, len(counts.keys() - codes.keys())
    return render_template(
        "staff/labels.html",
        tables=tables,
        found=found,
        statuses=_status_rows(found) if found else [],
        hidden=_hidden(),
        hidden_now=hidden_copies.hidden_by(searcher().generation.index.manifest.own_mapping) if found else set(),
        meanings=_meanings(found) if found else {},
        TABLES=TABLES,
        MEANINGS=get_args(stored_settings.Meaning),
    )


def _saved_fields() -> dict[str, str]:
    """What is saved now for each field that a page may change, by the field's name."""
    saved = {f"status:{status.key}": meaning for status, meaning in _meanings(_codes_in_use()).items()}
    for name in request.form:
        table, _colon, code = name.partition(":")
        if table in TABLES and code and not _is_locked(f"codes.{table}.{code}"):
            saved[name] = site().settings.codes.get(table, {}).get(code, "")
        elif table == "hide" and code.partition(":")[0] in hidden_copies.KINDS:
            saved[name] = ""
    return saved | _ticked_boxes()


def _ticked_boxes() -> dict[str, str]:
    """The boxes of the choices that a page made. A box that is unticked is not sent, so the form cannot name them."""
    return {f"hide:{choice}": "on" for choice, on_page in _hidden().items() if on_page}


@blueprint.post("")
def save() -> ResponseReturnValue:
    """Store the labels that were edited. If a meaning changed, or what is hidden, index the catalogue again."""
    changes: dict[str, dict[str, str]] = {}
    for name, value in forms.changes(_saved_fields()).items():
        table, _colon, code = name.partition(":")
        if table == "hide":
            changes.setdefault(hidden_copies.KEY, {})[code] = "hidden" if value else ""
            continue
        key = "profiles.statuses" if table == "status" else f"codes.{table}"
        changes.setdefault(key, {})[code] = typed_text(value)
    stored_settings.change_all(site().index, changes)
    if "profiles.statuses" in changes or hidden_copies.KEY in changes:
        return apply_saved()
    flash(_("Saved. Patrons see the change now."))
    return redirect(url_for(".page"), 303)


def apply_saved() -> ResponseReturnValue:
    """Index the catalogue again with what was just saved, or say that it is saved and waits."""
    del g.site  # The run takes the settings as they are now.
    try:
        jobs().start("reindex", [], site().settings)
    except (SommaireError, OSError) as error:
        flash(_("Saved, but not applied yet: the catalogue could not be indexed again now.") + f" {error}", "warning")
        return redirect(url_for(".page"), 303)
    return to_progress()
