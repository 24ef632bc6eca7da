"""Other people's clients, against the production server on the sample catalogue."""

import os
import re
import shutil
import subprocess

import pytest
import sruthi

CHAPTER = 'local.contents adj "dormeur du val"'


@pytest.fixture
def expected(sample):
    return sample.get("/api/v1/search", query_string={"q": '"dormeur du val"', "field": "toc"}).json["hits"]


@pytest.mark.parametrize(
    "binding", ["soap 1.1", "soap 1.2", "soap 2.0", "get 1.1", "get 1.2", "post 1.2", "get 2.0", "post 2.0"]
)
def test_yaz_client(server, expected, binding, tmp_path):
    if not shutil.which("yaz-client"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("yaz-client is not installed (Debian package yaz)")
    commands = [f"sru {binding}", f"open {server}/sru", "querytype cql", "explain", f"find {CHAPTER}"]
    commands += [
        "schema marcxml",
        "show 1",
        "schema dc",
        "show 1",
        "scan dc.creator=rimbaud",
        "find dc.rights=x",
        "quit",
    ]
    run = subprocess.run(
        ["yaz-client"], input="\n".join(commands), capture_output=True, encoding="utf-8", timeout=30, cwd=tmp_path,
        env={"PATH": os.environ["PATH"], "HOME": str(tmp_path)},
    )  # fmt: skip
    assert '<zr:name set="dc">title</zr:name>' in run.stdout
    assert re.search(r"Number of hits: (\d+)", run.stdout)[1] == str(len(expected))
    assert re.search(r'tag="001">([^<]+)', run.stdout)[1] in {hit["id"] for hit in expected}
    assert re.search(r"<dc:description>[^<]*dormeur du val", run.stdout, re.I)
    assert re.search(r"Rimbaud, Arthur.*: [1-9]\d* inner", run.stdout)
    assert re.findall(r"info:srw/diagnostic/1/\d+", run.stdout) == ["info:srw/diagnostic/1/16"]


@pytest.mark.parametrize("version", ["1.1", "1.2"])
def test_sruthi(server, sample, expected, version):
    """It does not read the namespaces of SRU 2.0."""
    client = sruthi.Client(f"{server}/sru", maximum_records=25, record_schema="dc", sru_version=version)
    assert "title" in client.explain().index["dc"]
    assert client.searchretrieve(CHAPTER).count == len(expected) > 0
    pages = [record["identifier"] for record in client.searchretrieve("cql.allRecords=1 sortBy dc.title")]
    total = sample.get("/api/v1/search").json["total"]
    assert len({page if isinstance(page, str) else page[0] for page in pages}) == len(pages) == total > 25
    with pytest.raises(sruthi.SruError, match="Unsupported index"):
        client.searchretrieve("dc.rights=x")
