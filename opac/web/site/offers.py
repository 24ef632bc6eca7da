"""Whether a button would be refused, so that the macros of `staff/forms.html` do not offer it."""

from urllib.parse import unquote, urlsplit

from flask import Flask, current_app, g, request

from opac.web.site.context import site
from opac.web.site.jobs import Slot
from opac.web.site.login import may_manage

MANAGERS_AREAS = ("staff", "setup")
"""The blueprints in which only a manager may post."""
STARTING_A_RUN = {
    "setup.vocabularies.rameau",
    "setup.vocabularies.remove",
    "staff.runs.meaning",
    "staff.runs.records",
    "staff.runs.reindex",
    "staff.runs.rollback",
    "staff.runs.vocabulary",
    "staff.updates.discard",
    "staff.updates.harvest",
    "staff.updates.retry",
}
"""The endpoints that change the catalogue, which one run at a time may do."""


def install(app: Flask) -> None:
    """Give templates `may_post`, `must_wait` and `run_under_way`."""
    app.jinja_env.globals.update(may_post=may_post, must_wait=must_wait, run_under_way=run_under_way)


def may_post(url: str) -> bool:
    """Whether the account that is logged in may post to this address of the site."""
    if may_manage():
        return True
    endpoint = _endpoint(url)
    is_reserved = getattr(current_app.view_functions[endpoint], "managers_only", False)
    return not is_reserved and endpoint.split(".")[0] not in MANAGERS_AREAS


def must_wait(url: str) -> bool:
    """Whether posting to this address would be refused until the run under way has ended."""
    return _endpoint(url) in STARTING_A_RUN and run_under_way()


def run_under_way() -> bool:
    """Whether an import or a reindexing that staff started has yet to end."""
    if "run_under_way" not in g:
        job = Slot(site().index).current()
        g.run_under_way = bool(job and job.active)
    return bool(g.run_under_way)


def _endpoint(url: str) -> str:
    path = unquote(urlsplit(url).path).removeprefix(request.script_root)
    return str(current_app.url_map.bind("").match(path, "POST")[0])
