"""The library's own see-references: its typed list, and those accepted one by one."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.support.durable import write_durably
from indexer.support.errors import SommaireError
from indexer.support.i18n import _
from indexer.text.words import words
from indexer.vocabulary.model import Problem
from opac.web.site.context import searcher, site
from opac.web.site.login import managers_only
from opac.web.staff.runs import jobs, to_progress

MAX_PROBLEMS = 200

blueprint = Blueprint("references", __name__)


def _path() -> Path:
    from indexer.generations.intake.vocabularies import OWN_FILE

    return site().index / OWN_FILE


def _read() -> str:
    from indexer.files.sheets import text_lines

    return "\n".join(text_lines(_path().read_bytes())).rstrip() if _path().exists() else ""


def _write(text: str) -> None:
    if text:
        write_durably(_path(), f"{text}\n".encode())
    else:
        _path().unlink(missing_ok=True)


@contextmanager
def _editing() -> Iterator[str]:
    from filelock import FileLock

    with FileLock(_path().with_suffix(".lock"), timeout=10):
        yield _read()


def _version(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _problems(text: str) -> list[Problem]:
    """The list's faulty lines. A heading that only the records have is no fault."""
    from indexer.vocabulary.lists import read_list

    found = [one for one in read_list(text.split("\n"), _path().name) if isinstance(one, Problem)]
    found = [one for one in found if not (one.lacking and searcher().lookups.concepts(words(one.lacking)))]
    return sorted(found, key=lambda problem: (len(problem.where), problem.where))


def _is_applied() -> bool:
    from indexer.generations.intake.vocabularies import file_checksum

    return bool(file_checksum(_path()) == searcher().index.manifest.own_references)


def _page(text: str, version: str, error: str = "") -> str:
    return render_template(
        "staff/references.html",
        text=text,
        version=version,
        problems=_problems(text)[:MAX_PROBLEMS],
        applied=_is_applied(),
        error=error,
        accepted=site().catalogue.accepted.history(),
    )


@blueprint.get("/references")
def edit() -> str:
    """The page of the typed list and of the accepted references."""
    text = _read()
    return _page(text, _version(text))


@blueprint.post("/references")
@managers_only
def save() -> ResponseReturnValue:
    """Store the typed list unless someone changed it meanwhile, and reindex if asked."""
    text = re.sub(r"\r\n?", "\n", request.form["entries"]).rstrip()
    with _editing() as stored:
        if request.form.get("version") != _version(stored) and text != stored:
            message = _("Someone changed the list meanwhile. Nothing was saved; saving again replaces their version.")
            return _page(text, _version(stored), message), 409
        _write(text)
    if "apply" in request.form and not _problems(text):
        try:
            jobs().start("reindex", [], site().settings)
            return to_progress()
        except SommaireError as error:
            flash(str(error), "error")
    flash(_("The list is saved."))
    return redirect(url_for(".edit"), 303)
