"""Judging a topic's records, and reading why some are missed."""

from typing import TYPE_CHECKING

from flask import Blueprint, g, request
from flask.typing import ResponseReturnValue

from indexer.support.i18n import _, ngettext
from opac.search.request.state import BadRequest, SearchState, number
from opac.web.lab.context import asked_list, asked_topic, done, page, store, text, whole_number
from opac.web.site import forms
from opac.web.site.context import searcher

if TYPE_CHECKING:
    from opac.evaluation.model import Topic, TopicResult
    from opac.evaluation.pool import Candidate

PAGE_SIZE = 100
MAX_DEPTH = 200
POOLED_RUNS = 3

blueprint = Blueprint("judging", __name__, url_prefix="/sets/<int:set_id>/topic")


@blueprint.get("")
def records(set_id: int) -> str:
    """The page on which a topic's records are judged."""
    from opac.evaluation.pool import POOL_DEPTH, pool

    topic = asked_topic(set_id)
    topics = store().topics(set_id)
    depth = number("depth", text("depth") or None, 1, MAX_DEPTH) or POOL_DEPTH
    tunings = (store().run(set_id, run.id).tuning for run in store().runs(set_id)[:POOLED_RUNS])
    candidates = pool(searcher(), topic, store().judgments(set_id, topic.id), depth, filter(None, tunings))
    start = number("start", text("start") or None, 0, 999_999) or 0
    return page(
        "judge",
        topic=topic,
        results=_results(set_id, topic),
        following=next(iter(topics[topics.index(topic) + 1 :]), None),
        candidates=candidates[start : start + PAGE_SIZE],
        total=len(candidates),
        judged=sum(one.judgment is not None for one in candidates),
        start=start,
        size=PAGE_SIZE,
        deeper=min(depth + POOL_DEPTH, MAX_DEPTH) if depth <= len(candidates) and depth < MAX_DEPTH else None,
    )


@blueprint.get("/figures")
def figures(set_id: int) -> str:
    """The part of the judging page that its script renews."""
    return page("so_far", results=_results(set_id, asked_topic(set_id)))


def _results(set_id: int, topic: "Topic") -> dict[str, "TopicResult"]:
    """The topic's figures today, in the results and in the wider search."""
    from opac.evaluation.lists import ON_THE_PAGE, giving
    from opac.evaluation.runs import run_topics

    judgments = store().judgments(set_id, topic.id)
    return {name: run_topics(giving(searcher(), name), [topic], judgments).results[0] for name in ON_THE_PAGE}


@blueprint.get("/find")
def find(set_id: int) -> str:
    """The page that searches for other records to judge."""
    topic = asked_topic(set_id)
    return page("find", topic=topic, candidates=_found(set_id, topic, text("q")) if text("q") else [])


def _found(set_id: int, topic: "Topic", words: str) -> list["Candidate"]:
    """The record that has this identifier, then those that the words find."""
    from indexer.engine.query import Keys
    from opac.evaluation.pool import Candidate

    hits = searcher().hits(Keys("id", (words,)), 1)
    hits += searcher().search(SearchState.from_params([("q", words)]), facets=False).hits
    judged = {one.record: one for one in store().judgments(set_id, topic.id)}
    return list({hit.id: Candidate(hit.id, hit.title, hit, judged.get(hit.id)) for hit in hits}.values())


@blueprint.post("/judge")
def judge(set_id: int) -> ResponseReturnValue:
    """Store or remove a judgment. The page's script gets no content; a plain form goes on to the next record."""
    from opac.evaluation.model import Judgment
    from opac.evaluation.records import with_titles

    topic = asked_topic(set_id)
    record = request.form.get("record", "")
    if text("grade") == "none":
        store().unjudge(set_id, topic.id, record)
    else:
        judgment = Judgment(topic.id, record, whole_number("grade"), g.staff)
        store().put(set_id, judgments=with_titles(searcher(), [judgment]))
    if text("quiet"):
        return "", 204
    kept = {name: text(name) or None for name in ("q", "depth", "start")}
    return done("", ".find" if text("q") else ".records", topic=topic.id, _anchor=text("next") or None, **kept)


@blueprint.post("/rest")
def rest(set_id: int) -> ResponseReturnValue:
    """Mark as not relevant the records that the page showed and that are still unjudged."""
    from opac.evaluation.model import Judgment
    from opac.evaluation.records import with_titles

    topic = asked_topic(set_id)
    judged = {one.record for one in store().judgments(set_id, topic.id)}
    left = [record for record in dict.fromkeys(request.form.getlist("record")[:PAGE_SIZE]) if record not in judged]
    if len(left) > 1:
        question = _(
            "Mark %(num)s unjudged records as not relevant? They can only be unjudged one by one.", num=len(left)
        )
        forms.ask_first(question, _("Mark the rest as not relevant"))
    store().put(set_id, judgments=with_titles(searcher(), (Judgment(topic.id, one, 0, g.staff) for one in left)))
    message = ngettext("%(num)s record marked as not relevant.", "%(num)s records marked as not relevant.", len(left))
    return done(message, ".records", topic=topic.id, **{name: text(name) or None for name in ("depth", "start")})


@blueprint.post("/heading")
def heading(set_id: int) -> ResponseReturnValue:
    """Mark as relevant the unjudged records of a subject heading."""
    from opac.evaluation.records import heading_judgments

    topic = asked_topic(set_id)
    if not text("heading"):
        raise BadRequest(_("The form lacks “%(name)s”.", name=_("Subject heading")))
    known = store().judgments(set_id, topic.id)
    written = text("heading").replace(" — ", " -- ")
    added = heading_judgments(searcher(), topic.id, written, g.staff, known=known)
    if len(added) > 1:
        question = _("Mark %(num)s unjudged records as relevant? They can only be unjudged one by one.", num=len(added))
        forms.ask_first(question, _("Mark them as relevant"))
    store().put(set_id, judgments=added)
    message = ngettext("%(num)s record marked as relevant.", "%(num)s records marked as relevant.", len(added))
    return done(message, ".records", topic=topic.id)


@blueprint.get("/why")
def why(set_id: int) -> str:
    """The page that explains a topic's missed and unwanted records."""
    from opac.evaluation.diagnosis import diagnose
    from opac.evaluation.lists import giving, list_of

    topic = asked_topic(set_id)
    run = store().run(set_id, whole_number("run")) if text("run") else None
    of_list = giving(searcher(), run.list_name if run else asked_list())
    diagnosis = diagnose(of_list, topic, store().judgments(set_id, topic.id), run.tuning if run else None)
    return page(
        "why",
        topic=topic,
        run=run if run and run.tuning else None,
        diagnosis=diagnosis,
        list_name=list_of(of_list.tuning),
        results=_results(set_id, topic),
    )
