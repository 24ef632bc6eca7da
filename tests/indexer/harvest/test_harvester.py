"""The harvester, facing a repository that answers from a script."""

import pytest
from werkzeug import Request, Response

from indexer.engine import open_store
from indexer.harvest import feed, transport
from indexer.harvest.run import harvest
from indexer.settings.model import load_settings
from indexer.source import decode_source
from indexer.support.errors import CatalogueError, InputError, NewerFormat, WouldShrink


def oai(body):
    return f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><responseDate>2021-03-04T05:06:07Z</responseDate>{body}</OAI-PMH>'


def record(identifier, number, title):
    marc = f'<record xmlns="info:lc/xmlns/marcxchange-v2"><leader>00000nam0 2200000   450 </leader><controlfield tag="001">{number}</controlfield><datafield tag="200" ind1="1" ind2=" "><subfield code="a">{title}</subfield></datafield></record>'
    return f"<record><header><identifier>{identifier}</identifier></header><metadata>{marc}</metadata></record>"


def deleted(identifier):
    return f'<record><header status="deleted"><identifier>{identifier}</identifier></header></record>'


def page(*records, token=""):
    return oai(f"<ListRecords>{''.join(records)}<resumptionToken>{token}</resumptionToken></ListRecords>")


ONE, TWO = record("sys:1", "2", "Un"), record("sys:2", "1", "Deux")
EXPIRED = oai('<error code="badResumptionToken"/>')


class Remote:
    def __init__(self, serve, folder):
        self.folder, self.settings, self.granularity = folder, load_settings(), "YYYY-MM-DDThh:mm:ssZ"
        self.url = serve(Request.application(self.answer))

    def answer(self, request):
        if request.args["verb"] == "Identify":
            return Response(oai(f"<Identify><granularity>{self.granularity}</granularity></Identify>"))
        self.asked.append(request.args.to_dict())
        answer = self.script.pop(0)
        return Response(answer) if isinstance(answer, str) else answer

    def harvest(self, *script, **options):
        self.script, self.asked = list(script), []
        return harvest(self.folder, self.url, self.settings, prefix="marc", **options)

    def titles(self):
        sources = map(decode_source, open_store(self.folder, self.settings).open().sources())
        return {source.id: dict(source.fields)["200"][4:] for source in sources}


@pytest.fixture
def remote(serve, tmp_path):
    return Remote(serve, tmp_path / "catalogue")


def test_deletions_follow_identifiers_and_dates_the_repositorys_clock(remote):
    remote.harvest(page(ONE, token="a+b &amp;"), page(TWO))
    assert remote.asked[1] == {"verb": "ListRecords", "resumptionToken": "a+b &"}
    report = remote.harvest(page(deleted("sys:1"), deleted("1")))
    assert remote.asked[0]["from"] == "2021-03-04T05:01:07Z"
    assert remote.titles() == {"1": "Deux"}
    assert report.warnings == [f"{remote.url}: deletions of records never harvested, ignored: 1"]
    remote.granularity = "YYYY-MM-DD"
    remote.harvest(page(record("sys:2", "9", "Autre\x0bnuméro")))
    assert remote.asked[0]["from"] == "2021-03-04"
    assert remote.titles() == {"9": "Autre numéro"}


def test_two_identifiers_with_one_001_keep_their_own_records(remote):
    remote.harvest(page(ONE))
    remote.harvest(page(record("sys:3", "2", "Jumeau")))
    remote.harvest(page(record("sys:3", "2", "Jumeau corrigé")))
    assert sorted(remote.titles().values()) == ["Jumeau corrigé", "Un"]
    remote.harvest(page(deleted("sys:3"), deleted("sys:1"), record("sys:4", "2", "Repris")))
    assert remote.titles() == {"2": "Repris"}


def test_a_full_harvest_deletes_what_is_not_listed_but_not_what_is_unreadable(remote):
    remote.harvest(page(ONE, TWO))
    unreadable = "<record><header><identifier>sys:1</identifier></header><metadata><dc/></metadata></record>"
    with pytest.raises(WouldShrink, match="1 of the 2"):
        remote.harvest(page(unreadable), full=True)
    report = remote.harvest(page(unreadable), full=True, force=True)
    assert "from" not in remote.asked[0]
    assert (report.read, report.rejected, report.deleted, remote.titles()) == (2, 1, 1, {"2": "Un"})


def test_passing_failures_are_outlasted(remote, waits):
    busy = Response(status=503, headers={"Retry-After": "40"})
    remote.harvest(busy, Response(status=502), page(ONE)[:-9], page(ONE, token="t"), EXPIRED, page(ONE, TWO))
    assert waits == [40, 4, 8]
    assert remote.titles() == {"2": "Un", "1": "Deux"}


def test_a_failure_changes_nothing(remote, monkeypatch, tmp_path):
    remote.harvest(page(ONE))
    state, start = (remote.folder / "harvest.json").read_bytes(), page(TWO, deleted("sys:1"), token="t")
    (tmp_path / "page.xml").write_text(page(TWO))
    monkeypatch.setattr(transport, "MAX_BYTES", 5000)
    monkeypatch.setattr(feed, "MAX_IDLE_PAGES", 2)
    failures = {
        "HTTP 500 .6 attempts": [Response(status=500)] * 6,
        "HTTP 404": [Response(status=404)],
        "asks to wait": [Response(status=429, headers={"Retry-After": "Fri, 01 Jan 2500 00:00:00 GMT"})],
        "never ends": [start],
        "list of records never": [page(token=token) for token in "abc"],
        "badResumptionToken": [EXPIRED, start, EXPIRED, start, EXPIRED],
        "larger than": [page(*[TWO] * 20)],
        "document type": ['<!DOCTYPE OAI-PMH [<!ENTITY e "x">]>' + page(record("sys:5", "5", "&e;"))],
        "not OAI-PMH": ["<!DOCTYPE html><p>Connexion"],
        "HTTP 302": [Response(status=302, headers={"Location": (tmp_path / "page.xml").as_uri()})],
        "unknown url type: ftp": [Response(status=302, headers={"Location": remote.url.replace("http", "ftp")})],
    }
    for cause, script in failures.items():
        with pytest.raises(InputError, match=cause):
            remote.harvest(start, *script)
        assert (remote.titles(), (remote.folder / "harvest.json").read_bytes()) == ({"2": "Un"}, state)


@pytest.mark.parametrize(
    "url", ["file:///oai.xml", "oai.xml", "http://[", "http://a:b@x.invalid", "http://x.invalid?verb=Identify"]
)
def test_only_a_plain_web_address_is_taken(url):
    with pytest.raises(InputError, match="http or https"):
        transport.base_url(url)


@pytest.mark.parametrize(("text", "error"), [('{"format": 2, "feeds": 0}', NewerFormat), ("{", CatalogueError)])
def test_an_unreadable_state_is_refused(remote, text, error):
    remote.folder.mkdir()
    (remote.folder / "harvest.json").write_text(text)
    with pytest.raises(error, match=r"harvest\.json"):
        remote.harvest(page(ONE))
