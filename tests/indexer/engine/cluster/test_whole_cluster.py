"""What only a cluster can show. The contract itself is tests/engine and tests/search, run with --cluster."""

import logging
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Timer
from urllib.error import HTTPError

import pytest
from lxml import etree

from indexer.engine import open_store
from indexer.engine.cluster.client import Client
from indexer.generations.changes.rebuild import rebuild, reindex
from indexer.generations.changes.update import update
from indexer.generations.upkeep import care
from indexer.settings.model import load_settings
from indexer.support.errors import CatalogueError
from indexer.support.resources import CONFIG
from opac.demo import build_sample
from opac.search.catalogue import LiveCatalogue
from opac.search.request.state import SearchState
from opac.web.app import create_app

MANY = 10_300


def settings_of(folder, text):
    (folder / "config.toml").write_text(text)
    return load_settings(folder / "config.toml")


def export(folder, numbers, title="Livre"):
    records = (
        f"001 r{n:05}\n200 1# $a{title} {n % 5000}\n606 ## $aSujet {n * n % 3001}\n700 #1 $aAuteur" for n in numbers
    )
    (folder / "export.txt").write_text("\n\n".join(records), "utf-8")
    return [folder / "export.txt"]


@pytest.fixture(scope="module")
def both(cluster, tmp_path_factory):
    """Searchers of the sample: on the default engine, and on the cluster from a node with no files."""
    folder = tmp_path_factory.mktemp("both")
    settings = settings_of(folder, cluster.config(shards=3))
    build_sample(folder / "local", load_settings())
    build_sample(folder / "builder", settings)
    return LiveCatalogue(folder / "local", load_settings()).searcher(), LiveCatalogue(
        folder / "absent", settings
    ).searcher()


@pytest.fixture(scope="module")
def large(cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("large")
    settings = settings_of(folder, cluster.config(shards=3))
    rebuild(folder, export(folder, range(MANY)), settings)
    rebuild(folder / "local", [folder / "export.txt"], load_settings())
    return folder, settings


@pytest.mark.parametrize(
    "q",
    [
        "",
        "hugo",
        "vélos",
        "les chevaux",
        '"petit prince"',
        "roman SAUF hugo",
        "astér*",
        "livres sur la seconde guerre mondiale",
        "le pont mirabeau",
    ],
)
@pytest.mark.parametrize(
    "more",
    [{}, {"group": "work"}, {"filters": (("language", "fre"),), "excludes": (("type", "music"),), "year_from": 1950}],
)
def test_both_engines_find_and_count_alike(both, q, more):
    def seen(searcher):
        results = searcher.search(SearchState(q, size=1000, **more))
        hits = {
            hit.work if "group" in more else hit.id: hit.editions if "group" in more else (hit.missing, hit.matches)
            for hit in results.hits
        }
        return results.total, hits, results.facets, results.references

    assert seen(both[1]) == seen(both[0])


def test_every_page_is_served_from_the_cluster(both, tmp_path):
    client = create_app(tmp_path / "absent", both[1].settings).test_client()
    paths = [
        "/",
        "/search?q=hugo",
        "/record/peste",
        "/marc/peste",
        "/browse/subjects?from=b",
        "/browse/words",
        "/subject?name=Bicyclettes",
        "/search/facet/author",
        "/api/v1/complete?q=vel",
        "/health",
        "/sru?version=1.2&operation=searchRetrieve&query=hugo",
        "/oai?verb=ListRecords&metadataPrefix=oai_dc",
        "/export/search?format=ris&q=hugo",
    ]
    assert {path: client.get(path).status_code for path in paths} == dict.fromkeys(paths, 200)
    assert not (tmp_path / "absent").exists()


def test_paging_export_and_facets_past_ten_thousand(large):
    folder, settings = large
    remote, local = (
        LiveCatalogue(folder, settings).searcher(),
        LiveCatalogue(folder / "local", load_settings()).searcher(),
    )
    for state in (
        SearchState(sort="title", page=103, size=100),
        SearchState("livre", page=101, size=100, sort="author"),
    ):
        there, here = remote.search(state), local.search(state)
        assert (there.total, [hit.id for hit in there.hits], there.facets) == (
            MANY,
            [hit.id for hit in here.hits],
            here.facets,
        )
    assert len(set(remote.index.sources())) == MANY
    assert remote.facet_values(SearchState(), "subject") == local.facet_values(SearchState(), "subject")
    assert care.verify(folder, settings) == []


def test_a_harvest_goes_past_ten_thousand(large):
    client, params, identifiers = create_app(*large).test_client(), {"metadataPrefix": "oai_dc"}, []
    while params:
        page = etree.fromstring(client.get("/oai", query_string={"verb": "ListIdentifiers", **params}).data)
        identifiers += [element.text for element in page.iter("{*}identifier")]
        params = {"resumptionToken": token} if (token := page.findtext(".//{*}resumptionToken")) else None
    assert len(identifiers) == len(set(identifiers)) == MANY


def test_update_reindex_and_rollback(cluster, tmp_path):
    settings = settings_of(tmp_path, cluster.config())
    rebuild(tmp_path, export(tmp_path, range(10)), settings, authorities=[CONFIG / "sample/authorities.txt"])
    before = LiveCatalogue(tmp_path, settings).searcher()
    report = update(tmp_path, export(tmp_path, range(8, 12), "Revue"), settings, delete=["r00000"])
    assert (report.indexed, report.replaced, report.deleted, report.records) == (2, 2, 1, 11)

    def totals(searcher=None):
        return [
            (searcher or LiveCatalogue(tmp_path, settings).searcher()).search(SearchState(q, literal="on")).total
            for q in ("livre", "revue")
        ]

    assert (totals(), totals(before)) == ([7, 4], [10, 0])
    care.rollback(tmp_path, settings)
    assert totals() == [10, 0]
    assert reindex(tmp_path, settings).concepts == report.concepts > 0
    assert len(open_store(tmp_path, settings).generations()) == 2


def test_one_builder_at_a_time_across_machines(cluster, tmp_path):
    settings = settings_of(tmp_path, cluster.config())
    with open_store(tmp_path / "one", settings).locked(), pytest.raises(CatalogueError, match="Another process"):
        rebuild(tmp_path / "other", export(tmp_path, range(3)), settings)
    assert rebuild(tmp_path / "other", export(tmp_path, range(3)), settings).records == 3


def test_a_refused_item_fails_the_bulk(cluster, tmp_path):
    settings = settings_of(tmp_path, cluster.config()).opensearch
    cluster.call(
        "PUT", f"/{settings.name}", {"mappings": {"dynamic": "strict", "properties": {"known": {"type": "keyword"}}}}
    )
    with pytest.raises(CatalogueError, match="strict_dynamic_mapping"):
        Client(settings).bulk(settings.name, [{"known": "a"}, {"unknown": "b"}])


def test_a_bulk_waits_out_a_429(cluster, tmp_path):
    """This block, which a full disk sets, makes OpenSearch answer 429."""
    settings, block = settings_of(tmp_path, cluster.config()).opensearch, "index.blocks.read_only_allow_delete"
    cluster.call("PUT", f"/{settings.name}", {"settings": {"number_of_replicas": 0}})
    cluster.call("PUT", f"/{settings.name}/_settings", {block: True})
    with pytest.raises(HTTPError, match="429"):
        cluster.call("POST", f"/{settings.name}/_doc", {"n": 0})
    Timer(0.7, cluster.call, ("PUT", f"/{settings.name}/_settings", {block: None})).start()
    Client(settings).bulk(settings.name, [{"n": 1}, {"n": 2}])
    cluster.call("POST", f"/{settings.name}/_refresh")
    assert cluster.call("GET", f"/{settings.name}/_count")["count"] == 2


def test_a_missing_shard_is_an_error_and_not_a_shorter_answer(cluster, tmp_path):
    settings = settings_of(tmp_path, cluster.config()).opensearch
    lacking = {"number_of_shards": 40, "number_of_replicas": 0, "routing.allocation.total_shards_per_node": 1}
    cluster.call("PUT", f"/{settings.name}?wait_for_active_shards=0", {"settings": lacking})
    try:
        with pytest.raises(CatalogueError, match="cannot answer"):
            Client(settings).search(settings.name, {})
    finally:
        cluster.call("DELETE", f"/{settings.name}")


def test_with_the_cluster_down_patrons_get_503_and_no_secret_is_logged(tmp_path, caplog):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        host = f"http://127.0.0.1:{unused.getsockname()[1]}"
        settings = settings_of(
            tmp_path, f"engine = 'opensearch'\nopensearch = {{ hosts = ['{host}'], user = 'me', password = 'sesame' }}"
        )
        with caplog.at_level(logging.DEBUG):
            assert create_app(tmp_path, settings).test_client().get("/search?q=intime").status_code == 503
            with pytest.raises(CatalogueError, match="no node answers"):
                rebuild(tmp_path, export(tmp_path, range(3)), settings)
    assert caplog.text and not any(secret in caplog.text + repr(settings) for secret in ("sesame", "intime"))


def test_searching_goes_on_when_the_managing_node_is_killed(cluster, large):
    """Last, because it leaves two nodes."""
    if not cluster.processes:
        pytest.skip("the nodes of an existing cluster are not ours to kill")
    app, manager = create_app(*large), cluster.call("GET", "/_cat/cluster_manager?format=json")[0]["node"]
    deadline = time.monotonic() + 8

    def patron(_number):
        client, answers = app.test_client(), []
        while time.monotonic() < deadline and len(answers) < 2000:
            response = client.get("/api/v1/search?q=livre")
            answers.append((time.monotonic(), response.status_code, response.json.get("total")))
        return answers

    with ThreadPoolExecutor(3) as pool:
        running = pool.map(patron, range(3))
        time.sleep(2)
        cluster.processes[int(manager.removeprefix("node"))].kill()
        killed = time.monotonic()
        answers = [answer for listed in running for answer in listed]
    print(f"{len(answers)} searches, {sum(at > killed for at, _, _ in answers)} after the kill")
    assert {(status, total) for _, status, total in answers} == {(200, MANY)}
    assert sum(at > killed + 1 for at, _, _ in answers) > 0
    assert len(set(LiveCatalogue(*large).searcher().index.sources())) == MANY
