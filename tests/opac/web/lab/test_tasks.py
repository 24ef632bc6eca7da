import time

import pytest
from flask import request

from indexer.settings.model import load_settings
from indexer.support.errors import SommaireError
from opac.evaluation.model import Judgment, Topic
from opac.evaluation.store import LabStore
from opac.web import lab
from opac.web.lab import tasks
from opac.web.lab.task_context import Outcome, Task
from opac.web.staff.jobs import Jobs
from tests.opac.web.staff.desk import wait_for


def held(task, ending):
    task.stage("Waiting", 4)
    while not (task.folder / "go").exists():
        time.sleep(0.02)
    if ending == "error":
        raise SommaireError("No such luck.")
    return Outcome("shown", {}, [task.searcher.index.size, int(ending)])


@pytest.fixture
def begin(visitor):
    app = visitor.client.application

    def view():
        from flask import g

        g.staff = "alice"
        return tasks.start("Counting", held, ending=request.args["ending"])

    app.add_url_rule("/begin", "begin", view)
    app.add_url_rule("/shown", "shown", lambda: f"<main>{tasks.result(list[int])}</main><p>")
    app.register_error_handler(SommaireError, lab.context.refused)
    visitor.log_in().patient = False
    yield lambda ending: visitor.get(f"/begin?ending={ending}").url
    (visitor.folder / "go").touch()


def test_a_task_is_seen_by_every_worker_holds_up_no_import_and_leads_to_its_result(visitor, begin):
    url, other, jobs = begin("7"), visitor.colleague().log_in(), Jobs(visitor.folder)
    other.patient = False
    wait_for(lambda: "Waiting" in other.get(url).text)
    assert other.page.xpath("//progress/@max") == ["4"] and other.page.xpath("//noscript/meta/@http-equiv")
    jobs.start("reindex", [], load_settings())
    wait_for(lambda: jobs.current().state == "done")
    assert "Waiting" in other.get(url).text
    (visitor.folder / "go").touch()
    wait_for(lambda: visitor.get(url).text == "[4, 7]")


def test_a_task_can_be_cancelled_and_only_so_many_go_at_once(visitor, begin, monkeypatch):
    monkeypatch.setattr(tasks, "MAX_ACTIVE", 1)
    monkeypatch.setattr(tasks, "KEPT", 0)
    url = begin("7")
    assert "busy" in visitor.get("/begin?ending=1", 400).text
    visitor.get(url).press("Cancel the run")
    wait_for(lambda: "was cancelled" in visitor.get(url).text)
    begin("7")
    assert "no longer kept" in visitor.get(url, 404).text


@pytest.mark.parametrize(("ending", "said"), [("error", "No such luck."), ("bug", "job/lab/")])
def test_a_failure_is_told(visitor, begin, ending, said):
    url = begin(ending)
    (visitor.folder / "go").touch()
    wait_for(lambda: Task(visitor.folder, url.rstrip("?").rpartition("/")[2]).current().state == "failed")
    assert said in visitor.get(url, 400).text


def test_a_finished_task_is_reached_from_its_own_tab(librarian):
    store = LabStore(librarian.folder)
    for name in ("Jardin", "Autre"):
        store.create_set(name, topics=[Topic("1", "compost")], judgments=[Judgment("1", "r4", 2)])
    table = librarian.get("/lab/sets/1/access-points").press("Measure the access points").text
    librarian.get("/lab/sets/1/access-points").follow("See the last result: What each access point is worth")
    assert librarian.text == table and "Relevant records lost" in table
    for other in ("/lab/sets/2/access-points", "/lab/sets/1/weights"):
        assert "last result" not in librarian.get(other).text
    compared = librarian.press("Try and compare", toc="0").url
    assert librarian.get("/lab/sets/1/weights").follow("See the last result: Try and compare").url == compared
    store.delete_run(1, 1)
    assert "last result" not in librarian.get("/lab/sets/1/weights").text
