import threading
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest

from opac.web.site import scheduling

RECORDS = "".join(f"001 r{number}\n200 1# $aJardin {number}\n\n" for number in range(50))
EXPORT = "/export/search?format=ris"


@pytest.fixture
def app(site):
    app = site(RECORDS).application
    scheduling.install(app)
    return app


@pytest.mark.parametrize(
    ("path", "endpoint", "most"),
    [(EXPORT, "exports.results", 8), ("/sru", "sru.endpoint", 64), ("/oai", "oai.endpoint", 64)],
)
def test_costly_requests_go_one_at_a_time_and_the_queue_is_bounded(app, path, endpoint, most):
    go, working, seen = threading.Event(), [], []

    def view():
        working.append(None)
        go.wait(20)
        seen.append(len(working))
        working.pop()
        return "done"

    app.view_functions[endpoint] = view
    with ThreadPoolExecutor(most + 1) as pool:
        asked = [pool.submit(app.test_client().get, path) for _client in range(most + 1)]
        refused = next(as_completed(asked)).result()
        assert app.test_client().get("/api/v1/search?q=jardin").json["total"] == 50 and not seen
        go.set()
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "30")
    assert seen == [1] * most


def test_downloads_that_nobody_reads_hold_no_slot(app):
    unread = [app.test_client().get(EXPORT) for _client in range(scheduling.MAX_DOWNLOADS + 2)]
    assert [response.text.count("ER  -") for response in reversed(unread)] == [50] * len(unread)


def test_a_failure_gives_its_slot_back(app):
    app.view_functions["exports.results"] = lambda: 1 / 0
    assert {app.test_client().get(EXPORT).status_code for _client in range(scheduling.MAX_DOWNLOADS + 2)} == {500}
