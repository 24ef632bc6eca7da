import shutil
import socket
import subprocess
import threading
from contextlib import contextmanager, suppress
from datetime import date

import pytest
from werkzeug import Request, Response
from werkzeug.serving import make_server

from indexer.enrichment import lookup, memory
from indexer.enrichment.sru import Server
from indexer.generations.changes import contents
from indexer.harvest import transport
from indexer.support.errors import CatalogueError, NewerFormat
from opac.web.app import create_app
from tests.indexer.enrichment.conftest import BANQUE, VOLCANS, Library, outcomes
from tests.opac.web.staff.desk import wait_for

DONOR = f"001 x\n010 ## $a{VOLCANS}\n200 1# $aVolcans\n330 ## $aDu feu.\n359 1# $p5$bLe Stromboli\n"


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(lookup, "sleep", waited.append)
    monkeypatch.setattr(transport, "sleep", waited.append)
    return waited


@contextmanager
def serving(app):
    server = make_server("127.0.0.1", 0, app)
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.port}"
    finally:
        server.shutdown()


def answer(isbn="", diagnostic=0, count=None):
    """A response shaped like the Sudoc's: a record with no namespace, and a diagnostic even on success."""
    record = f"""<srw:record><srw:recordData><record><controlfield tag="005">2026</controlfield>
        <leader>     cam0 22        450 </leader><datafield tag="010"><subfield code="a">{isbn}</subfield></datafield>
        <datafield tag="359"><subfield code="p">5</subfield><subfield code="b">Début</subfield></datafield>
        <datafield tag="200" ind1="1"><subfield code="a">Titre</subfield></datafield>
        </record></srw:recordData></srw:record>"""
    return Response(f"""<srw:searchRetrieveResponse xmlns:srw="http://www.loc.gov/zing/srw/"
        xmlns:diag="http://www.loc.gov/zing/srw/diagnostic/">
        <srw:numberOfRecords>{int(bool(isbn)) if count is None else count}</srw:numberOfRecords>
        <srw:records>{record if isbn else ""}</srw:records>
        <diag:diagnostics><diag:uri>info:srw/diagnostic/1/{diagnostic}</diag:uri></diag:diagnostics>
        </srw:searchRetrieveResponse>""")


@pytest.fixture
def script(library):
    """The answers that a server will give, in order. It notes the requests in `library.requests`."""
    answers, library.requests = [], []

    @Request.application
    def app(request):
        library.requests.append(request.args.to_dict())
        return answers.pop(0)

    with serving(app) as url:
        library.look_up_at(f"{url}/cbs/sru/")
        yield answers


def test_another_sommaire_gives_tables_and_its_misses_are_remembered(library, build, waits):
    donor = Library(build(DONOR))
    with serving(create_app(donor.folder, donor.settings)) as url:
        library.look_up_at(f"{url}/sru", index="bath.isbn", schema="marcxml")
        report = library.take(lookup=True)
        assert outcomes(report) == {"added": ["volcans"], "summary": ["volcans"], "no_table": ["banque"]}
        assert (report.asked, waits) == (2, [1.0])
        assert library.take(lookup=True).asked == 0
        library.look_up_at(f"{url}/sru", retry_days=0)
        assert library.take(lookup=True).asked == 1
        library.look_up_at(f"{url}/sru", index="isb")
        refused = library.take(lookup=True)
        assert "info:srw/diagnostic/1/16" in refused.stopped and refused.remaining == 1
    assert library.found("stromboli") == ["volcans"]
    page = create_app(library.folder, library.settings).test_client().get("/record/volcans").text
    assert f"127.0.0.1, {date.today()}" in page


@pytest.mark.skipif(not shutil.which("yaz-ztest"), reason="needs YAZ")
def test_yaz_is_understood(library):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def is_listening():
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    with subprocess.Popen(["yaz-ztest", "-v", "none", f"tcp:127.0.0.1:{port}"]) as server:
        try:
            wait_for(is_listening)
            library.look_up_at(f"http://127.0.0.1:{port}/Default", schema="marcxml")
            report = library.take(lookup=True)
        finally:
            server.terminate()
    assert (outcomes(report), report.stopped) == ({"no_table": ["volcans", "banque"]}, "")


def test_the_request_and_the_responses_are_the_sudocs(library, script):
    script += [answer("2-07-036822-X"), answer(diagnostic=61)]
    assert outcomes(library.take(lookup=True)) == {"added": ["volcans"], "no_table": ["banque"]}
    assert library.requests[0] == {
        "operation": "searchRetrieve",
        "version": "1.1",
        "query": f"isb={VOLCANS} or isb=207036822X",
        "recordSchema": "unimarc",
        "recordPacking": "xml",
        "maximumRecords": "10",
    }


def test_a_record_without_the_isbn_gives_nothing(library, script):
    script.append(answer("none"))
    assert outcomes(library.take(lookup=True, limit=1)) == {"no_table": ["volcans"]}


def test_the_sudoc_is_credited_as_its_licence_asks(library):
    library.look_up_at("https://www.sudoc.abes.fr/cbs/sru/")  # Only named: nothing is asked.
    assert Server(library.settings.lookup).credit().endswith(f"(Abes), Licence Ouverte, {date.today()}")


def test_a_busy_server_is_waited_for(library, script, waits):
    script += [Response(status=429, headers={"Retry-After": "30"}), answer(diagnostic=2), answer(VOLCANS)]
    report = library.take(lookup=True, limit=1)
    assert (waits, report.counts["added"], report.remaining) == ([30, 4], 1, 1)


@pytest.mark.parametrize("failure", [Response(status=403), Response("<html>"), answer(diagnostic=10), answer(count=3)])
def test_a_failure_is_no_miss_and_the_next_look_up_goes_on(library, script, failure):
    script += [answer(VOLCANS), failure, answer(BANQUE)]
    first = library.take(lookup=True)
    assert (outcomes(first)["added"], first.remaining) == (["volcans"], 1)
    assert outcomes(library.take(lookup=True)) == {"added": ["banque"]}


def test_an_interruption_publishes_what_was_found(library, script, monkeypatch):
    def interrupt(_seconds):
        raise KeyboardInterrupt

    monkeypatch.setattr(lookup, "sleep", interrupt)
    script.append(answer(VOLCANS))
    assert library.take(lookup=True).stopped == "The look-up was interrupted."
    assert library.found("début") == ["volcans"]


def test_what_could_not_be_published_is_not_asked_for_again(library, script, monkeypatch):
    def fail(*_arguments, **_options):
        raise CatalogueError("full")

    script += [answer(VOLCANS), answer()]
    with monkeypatch.context() as patch:
        patch.setattr(contents, "add", fail)
        with pytest.raises(CatalogueError):
            library.take(lookup=True)
    assert outcomes(library.take(lookup=True)) == {"added": ["volcans"]}
    assert len(library.requests) == 2


def test_a_table_that_was_taken_back_does_not_return_at_the_next_look_up(library, script):
    script += [answer(VOLCANS), answer()]
    library.take(lookup=True)
    contents.remove(library.folder, library.settings, ["volcans"])
    assert outcomes(library.take(lookup=True)) == {}
    assert len(library.requests) == 2


@pytest.mark.parametrize(("text", "error"), [('{"format": 2}', NewerFormat), ("{", CatalogueError)])
def test_a_memory_that_cannot_be_read_is_left_alone(library, script, text, error):
    (library.folder / memory.FILE).write_text(text)
    with pytest.raises(error, match=memory.FILE):
        library.take(lookup=True)
    assert (library.folder / memory.FILE).read_text() == text
