"""Our repository, as an independent client and our own harvester see it."""

import json
import time
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from lxml import etree
from oaipmh_scythe import HTTPConfig, Scythe

from indexer.engine import open_store
from indexer.engine.arrays import layout
from indexer.generations.changes.rebuild import rebuild
from indexer.generations.upkeep.care import rollback
from indexer.settings.model import load_settings
from indexer.source import decode_source
from opac.cli import main
from opac.web.app import create_app

CONFIG = '[oai]\nrepository_identifier = "example.org"\npage_size = 2\n[build]\nworkers = 1'
FIRST = {"a": "Alpha", "b": "Bêta & <co>", "b 1/é%": "Gamma", "d": "Delta", "m": "Musique"}
SECOND = {"0": "Zéro", "a": "Alpha", "b 1/é%": "Gamma", "c": "Neuf", "m": "Musique revue"}
ODD = "b%201/%C3%A9%25"


class Library:
    def __init__(self, folder):
        (folder / "config.toml").write_text(CONFIG)
        self.folder, self.settings = folder / "catalogue", load_settings(folder / "config.toml")
        self.publish(FIRST, 1_600_000_000)  # 2020-09-13T12:26:40Z
        self.app = create_app(self.folder, self.settings)

    def publish(self, titles, when):
        export = self.folder.parent / "export.txt"
        lines = "LDR 00000n{}m0 2200000   450 \n001 {}\n200 1  $a {}\n830    $a Confidentiel\n\n"
        export.write_text("".join(lines.format("j" if n == "m" else "a", n, t) for n, t in titles.items()), "utf-8")
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(layout, "time", SimpleNamespace(time=lambda: when))
            rebuild(self.folder, [export], self.settings, force=True)

    def ask(self, query):
        response = self.app.test_client().get(f"/oai?{query}")
        assert (response.status_code, response.mimetype) == (200, "text/xml")
        return etree.fromstring(response.data)

    def page(self, query):
        root = self.ask(f"verb=ListIdentifiers&{query}")
        headers = [
            "-" * (h.get("status") == "deleted") + h[0].text.removeprefix("oai:example.org:")
            for h in root.iter("{*}header")
        ]
        return headers, root.findtext(".//{*}resumptionToken")

    def listed(self, query="", token=None):
        headers, token = self.page(f"resumptionToken={token}" if token else f"metadataPrefix=oai_dc&{query}")
        return headers + (self.listed(token=token) if token else [])


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path)


@pytest.fixture(scope="module")
def changed(tmp_path_factory):
    library = Library(tmp_path_factory.mktemp("oai"))
    library.publish(SECOND, 1_700_000_000)  # 2023-11-14T22:13:20Z
    return library


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_an_independent_client_uses_the_six_verbs(changed, serve, method):
    with Scythe(url := serve(changed.app), http_config=HTTPConfig(http_method=method)) as client:
        about = client.identify()
        assert (about.baseURL, about.earliestDatestamp) == (url, "2020-09-13T12:26:40Z")
        assert [one.metadataPrefix for one in client.list_metadata_formats()] == ["oai_dc", "marcxchange", "marcxml"]
        assert {one.setSpec: one.setName for one in client.list_sets()} == {"book": "Livre", "music": "Musique"}
        headers = list(client.list_identifiers(metadata_prefix="marcxml"))
        assert [header.deleted for header in headers] == [False, False, True, False, False, True, False]
        records = client.list_records(metadata_prefix="oai_dc", ignore_deleted=True)
        assert [record.metadata["title"][0] for record in records] == list(SECOND.values())
        record = client.get_record(identifier=f"oai:example.org:{ODD}", metadata_prefix="marcxchange")
        assert (record.metadata["subfield"], record.header.setSpecs) == (["Gamma"], ["book"])
        assert client.get_record(identifier="oai:example.org:d", metadata_prefix="oai_dc").deleted


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("from=2023-11-14T22:13:20Z", ["0", "-b", "c", "-d", "m"]),
        ("from=2023-11-14T22:13:21Z", []),
        ("until=2023-11-14T22:13:19Z", ["a", ODD]),
        ("from=2020-09-13&until=2020-09-13", ["a", ODD]),
        ("set=music", ["-b", "-d", "m"]),
    ],
)
def test_lists_select_by_real_change_and_by_type(changed, query, expected):
    assert changed.listed(query) == expected


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&%00=1", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&metadataPrefix=oai_dc", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&resumptionToken=x", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2021-02-30", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2020-01-01&until=2021-01-01T00:00:00Z", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2022-01-01&until=2021-01-01", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=%01", "badArgument"),
        ("verb=ListRecords&metadataPrefix=mods", "cannotDisseminateFormat"),
        ("verb=ListRecords&metadataPrefix=oai_dc&until=0001-01-01", "noRecordsMatch"),
        ("verb=ListRecords&metadataPrefix=oai_dc&set=nothing", "noRecordsMatch"),
        ("verb=ListRecords&resumptionToken=junké", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=junk", "badResumptionToken"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=a", "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=oai:example.org:bb", "idDoesNotExist"),
    ],
)
def test_errors(changed, query, code):
    _date, request, error = changed.ask(query)
    assert error.get("code") == code
    assert bool(request.attrib) == (code not in ("badVerb", "badArgument"))


def test_a_harvest_spans_a_rebuild_but_not_a_rollback(library):
    first, token = library.page("metadataPrefix=oai_dc")
    library.publish(SECOND, 1_700_000_000)
    assert first + library.listed(token=token) == ["a", "b", ODD, "c", "-d", "m"]
    rollback(library.folder, library.settings)
    assert library.ask(f"verb=ListIdentifiers&resumptionToken={token}")[2].get("code") == "badResumptionToken"
    assert library.listed("from=2024-01-01") == ["a", "b", ODD, "d", "m"]


def test_one_catalogue_follows_another(library, serve, tmp_path):
    url, copy = serve(library.app), tmp_path / "copy"

    def harvest():
        result = CliRunner().invoke(main, ["harvest", url, "--index", str(copy), "--json"], catch_exceptions=False)
        report, index = json.loads(result.stdout), open_store(copy, library.settings).open()
        fields = {source.id: dict(source.fields) for source in map(decode_source, index.sources())}
        assert not any("830" in one for one in fields.values())
        counts = [report[name] for name in ("read", "indexed", "replaced", "deleted")]
        return counts, {name: one["200"][4:] for name, one in fields.items()}, index.name

    assert harvest()[:2] == ([5, 5, 0, 0], FIRST)
    assert harvest()[0] == [0, 0, 0, 0]
    library.publish(SECOND, time.time())
    counts, titles, generation = harvest()
    assert (counts, titles) == ([5, 2, 1, 2], SECOND)
    assert harvest() == ([3, 0, 3, 0], SECOND, generation)
    rollback(copy, library.settings)
    assert harvest()[:2] == ([7, 2, 3, 2], SECOND)
