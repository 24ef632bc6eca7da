"""Test sets and their topics."""

from collections import Counter

from flask import Blueprint
from flask.typing import ResponseReturnValue

from indexer.support.i18n import _
from opac.search.request.declarations import FIELDS
from opac.web.lab.context import asked_topic, done, page, store, text
from opac.web.site import forms

blueprint = Blueprint("sets", __name__)


@blueprint.get("")
@blueprint.get("/")
def home() -> str:
    """The lab's first page, with its test sets."""
    return page("home", test_sets=store().test_sets(), last=store().heading_test())


@blueprint.post("/sets")
def create() -> ResponseReturnValue:
    """Create an empty test set."""
    return done("", ".topics", set_id=store().create_set(text("name"), text("description")).id)


@blueprint.get("/sets/<int:set_id>")
def topics(set_id: int) -> str:
    """The page that lists a test set's topics."""
    judgments = store().judgments(set_id)
    judged = Counter(one.topic for one in judgments)
    relevant = Counter(one.topic for one in judgments if one.grade)
    return page("topics", topics=store().topics(set_id), judged=judged, relevant=relevant)


@blueprint.post("/sets/<int:set_id>/rename")
def rename(set_id: int) -> ResponseReturnValue:
    """Change a test set's name and description."""
    test_set = store().test_set(set_id)
    values = _edited({"name": test_set.name, "description": test_set.description})
    store().rename_set(set_id, values["name"], values["description"])
    return done(_("Saved."), ".topics")


@blueprint.post("/sets/<int:set_id>/delete")
def delete(set_id: int) -> ResponseReturnValue:
    """Delete a test set, once confirmed."""
    _require_confirmation()
    store().delete_set(set_id)
    return done(_("Deleted."), ".home")


@blueprint.post("/sets/<int:set_id>/topics")
def add_topic(set_id: int) -> ResponseReturnValue:
    """Add a topic, and go on to judging it."""
    topic = store().add_topic(set_id, text("query"), text("need"), text("field") or "all")
    return done("", "lab.judging.records", topic=topic.id)


@blueprint.post("/sets/<int:set_id>/topic/edit")
def edit_topic(set_id: int) -> ResponseReturnValue:
    """Change a topic's query, need or field."""
    from opac.evaluation.model import BLIND, Topic

    old = asked_topic(set_id)
    shown_field = old.field if old.field in FIELDS else "all"
    values = _edited({"query": old.query, "need": old.need, "field": shown_field, "blind": "on" if old.blind else ""})
    field = old.field if values["field"] == shown_field and not old.blind else values["field"] or "all"
    topic = Topic(old.id, values["query"], values["need"], BLIND if values["blind"] else field)
    store().put(set_id, [topic])
    return done(_("Saved."), "lab.judging.records", topic=topic.id)


@blueprint.post("/sets/<int:set_id>/topic/delete")
def delete_topic(set_id: int) -> ResponseReturnValue:
    """Delete a topic, once confirmed."""
    _require_confirmation()
    store().delete_topic(set_id, asked_topic(set_id).id)
    return done(_("Deleted."), ".topics")


def _edited(saved: dict[str, str]) -> dict[str, str]:
    """The saved values, with those that the form changed."""
    return saved | {name: text(name) for name in forms.changes(saved)}


def _require_confirmation() -> None:
    from opac.evaluation.model import LabError

    if not text("confirm"):
        raise LabError(_("Tick the box to confirm the deletion."))
