"""The library's own see-references: its typed list, and those accepted one by one."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.mapping.description import SUBDIVISION
from indexer.support.durable import write_durably
from indexer.support.errors import InputError, SommaireError
from indexer.support.i18n import N_, _
from indexer.text.words import words
from indexer.vocabulary.model import Concept, Problem, StatedReference
from opac.web.site import forms
from opac.web.site.context import searcher, site
from opac.web.site.login import managers_only
from opac.web.site.templating import upper_first
from opac.web.staff.runs import jobs, to_progress

MAX_PROBLEMS = 200
MAX_FLASHED = 3
"""How many dead ends are also told above the run that applies the list."""
MAX_QUOTED = 120
STALE = N_("Someone changed the list meanwhile. Nothing was saved; saving again replaces their version.")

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


def _dead_ends(text: str) -> list[tuple[str, str]]:
    """The references that lead to a heading which no record has, each as where it is stated and that heading."""
    from indexer.vocabulary.lists import read_list

    stated = list(read_list(text.split("\n"), _path().name))
    references = [one for one in stated if isinstance(one, StatedReference)]
    led_on = {tuple(words(one.source)) for one in references}
    ends = [(one.where, one.target) for one in references if tuple(words(one.target)) not in led_on]
    ends += [(one.where, one.label) for one in stated if isinstance(one, Concept) and one.variants]
    ends.sort(key=lambda end: (len(end[0]), end[0]))
    ends += [(one.source, one.heading) for one in site().catalogue.accepted.history()]
    return list(islice((end for end in ends if not _is_in_use(end[1])), MAX_PROBLEMS))


def _is_in_use(heading: str) -> bool:
    """Whether some record has each part of this heading, or of the one that a vocabulary prefers to it."""
    from opac.evaluation.advice import heading_in_use
    from opac.evaluation.model import LabError

    try:
        for part in heading.split(SUBDIVISION):
            heading_in_use(searcher(), part)
    except LabError:
        return False
    return True


def add_line(typed: str, heading: str) -> None:
    """Append a line that leads from a patron's words to a heading. Raises `InputError` if it would be misread."""
    from indexer.vocabulary.lists import read_list

    form = " ".join(re.sub(r"[^\w'’-]+", " ", typed).split())
    line = " ".join([upper_first(form), _("see"), *heading.split()])
    with _editing() as stored:
        text = f"{stored}\n{line}".lstrip("\n")
        # The list's own keywords, among the patron's words, would make the line mean something else.
        sources = [words(one.source) for one in read_list(text.split("\n"), "") if isinstance(one, StatedReference)]
        if not heading.strip() or words(form) not in sources or _problems(line):
            raise InputError(_("“%(line)s” would not be understood. Write this reference in the list.", line=line))
        _write(text)


def _page(text: str, error: str = "") -> str:
    return render_template(
        "staff/references.html",
        text=text,
        version=_version(text),
        problems=_problems(text)[:MAX_PROBLEMS],
        dead_ends=_dead_ends(text),
        applied=_is_applied(),
        error=error,
        accepted=site().catalogue.accepted.history(),
    )


@blueprint.get("/references")
def edit() -> str:
    """The page of the typed list and of the accepted references."""
    return _page(_read())


def _list_to_save(stored: str) -> str:
    """The list as the form leaves it. Raises `Stale` if that would undo someone's work.

    A script says by `version` which list it started from.
    """
    text = re.sub(r"\r\n?", "\n", request.form["entries"]).rstrip()
    if text == stored or not forms.is_edited("entries"):
        return stored
    forms.refuse_if_changed({"entries": stored})
    if request.form.get("version") != _version(stored):
        raise forms.Stale(_(STALE))
    if not text:
        forms.ask_first(_("Empty the whole list of references? This cannot be undone."), _("Empty the list"))
    return text


@blueprint.post("/references")
@managers_only
def save() -> ResponseReturnValue:
    """Store the typed list unless someone changed it meanwhile, and reindex if asked."""
    with _editing() as stored:
        try:
            text = _list_to_save(stored)
        except forms.Stale:
            return _page(stored, _(STALE)), 409
        _write(text)
    if "apply" in request.form and not _problems(text):
        try:
            jobs().start("reindex", [], site().settings)
        except (SommaireError, OSError) as error:
            waits = _("Saved, but not applied yet: the catalogue could not be indexed again now.")
            flash(f"{waits} {error}", "warning")
            return redirect(url_for(".edit"), 303)
        for _where, heading in _dead_ends(text)[:MAX_FLASHED]:
            flash(_("No record has the heading “%(heading)s”.", heading=heading[:MAX_QUOTED]), "warning")
        return to_progress()
    flash(_("The list is saved."))
    return redirect(url_for(".edit"), 303)
