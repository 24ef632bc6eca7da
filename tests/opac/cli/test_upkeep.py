import json
import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pymarc
import pytest

from indexer.generations.runs import history


def export(count, name="export.txt", title="Livre"):
    coded = "20200101d2020    m  y0frey0103    ba"
    Path(name).write_text(
        "\n\n".join(
            f"001 {n}\n100 ## $a{coded}\n200 1# $a{title} n°{n}\n606 ## $aBicyclettes\n830 ## $ainterne"
            for n in range(count)
        ),
        "utf-8",
    )
    return name


def total(opac, q="", *options):
    return json.loads(opac("search", q, "--json", *options).stdout)["total"]


def status(opac, *options):
    return json.loads(opac("status", "--json", *options).stdout)


def live():
    return Path("catalogue/generations", Path("catalogue/CURRENT").read_text().strip())


@pytest.mark.parametrize("count", [0, 6])
def test_an_empty_or_much_smaller_export_needs_force(opac, count):
    opac("index", export(10))
    refused = opac("index", export(count))
    assert (refused.exit_code, total(opac)) == (1, 10) and "--force" in refused.stderr
    assert history.entries(Path("catalogue"))[0].error in refused.stderr
    assert (opac("index", export(count), "--force").exit_code, total(opac), total(opac, "livre")) == (0, count, count)
    assert opac("verify").exit_code == 0


def test_rollback_goes_to_what_was_live_before(opac):
    for count in (5, 6):
        opac("index", export(count))
    assert (opac("rollback").exit_code, total(opac)) == (0, 5)
    opac("index", export(7))
    assert (opac("rollback").exit_code, total(opac)) == (0, 5)
    assert opac("rollback").exit_code == 1
    assert (opac("rollback", "--to", "3").exit_code, total(opac)) == (0, 7)


def test_only_so_many_generations_are_kept(opac):
    for _ in range(5):
        opac("index", export(3))
    assert [one["name"][:6] for one in status(opac)["generations"]] == ["000005", "000004", "000003"]


def test_a_failed_update_changes_nothing(opac):
    opac("index", export(3))
    assert opac("update", export(5), "absent.mrc", "--delete", "0").exit_code == 1
    assert total(opac) == 3


def test_reindex_is_asked_for_and_applies_the_changes(opac):
    Path("list.txt").write_text("Bicyclettes\nVélos voir Bicyclettes", "utf-8")
    opac("index", export(3), "--authorities", "list.txt")
    assert status(opac)["reindex"] == []
    Path("own.toml").write_text("profiles.unimarc.fields.830 = { as = 'note', take = 'a' }")
    Path("catalogue/references.txt").write_text("Biclous voir Bicyclettes", "utf-8")
    assert len(status(opac, "--config", "own.toml")["reindex"]) == 2
    Path("export.txt").unlink()
    assert opac("reindex", "--config", "own.toml").exit_code == 0
    assert [total(opac, q) for q in ("interne", "vélos", "biclous")] == [3, 3, 3]
    assert status(opac, "--config", "own.toml")["reindex"] == []
    Path("list.txt").write_text("Bicyclettes\nCycles voir Bicyclettes", "utf-8")
    assert "list.txt" in status(opac, "--config", "own.toml")["reindex"][0]


def test_verify_names_a_damaged_file_and_rollback_mends_it(opac):
    opac("index", export(3))
    opac("index", export(4))
    damaged = next(live().glob("*.pst"))
    damaged.write_bytes(damaged.read_bytes()[:-1] + b"!")
    result = opac("verify")
    assert result.exit_code == 1 and damaged.name in result.stderr
    (live() / "arrays").write_bytes(b"broken")
    assert "arrays is missing or damaged" in opac("search", "x").stderr
    assert (opac("rollback").exit_code, opac("verify").exit_code, total(opac)) == (0, 0, 3)


def test_a_later_format_is_neither_read_nor_replaced(opac):
    opac("index", export(3))
    layout = live() / "generation.json"
    layout.write_text(json.dumps(json.loads(layout.read_text()) | {"format": 99}))
    for command in (("search", "x"), ("index", "export.txt"), ("update", "export.txt"), ("status",), ("verify",)):
        result = opac(*command)
        assert result.exit_code == 1 and "version 99" in result.stderr


def test_another_user_can_read_what_was_built(opac):
    previous = os.umask(0o077)
    try:
        opac("index", export(3))
        opac("update", "--delete", "0")
    finally:
        os.umask(previous)
    paths = [Path("catalogue"), *Path("catalogue").rglob("*")]
    assert [
        path for path in paths if path.name != "lock" and not path.stat().st_mode & (0o001 if path.is_dir() else 0o004)
    ] == []


@pytest.mark.parametrize("file", ["out.mrc", "out.xml"])
def test_export_gives_records_back_whole(opac, file):
    opac("index", export(3, title="Été"))
    assert opac("export", file).exit_code == 0
    records = (
        pymarc.parse_xml_to_array(file)
        if file.endswith("xml")
        else list(pymarc.MARCReader(Path(file).read_bytes(), force_utf8=True))
    )
    assert [(r["001"].data, r["200"]["a"], r["830"]["a"], r["100"]["a"][26:30]) for r in records] == [
        (str(n), f"Été n°{n}", "interne", "50  ") for n in range(3)
    ]


def test_a_backup_restores_records_vocabulary_judgments_and_settings(opac):
    Path("list.txt").write_text("Bicyclettes\nVélos voir Bicyclettes", "utf-8")
    Path("own.toml").write_text("library.name = 'Port'")
    opac("index", export(3), "--authorities", "list.txt")
    with closing(sqlite3.connect("catalogue/lab.sqlite")) as database:
        database.executescript("create table t (x); insert into t values (7)")
    assert opac("backup", "saved.zip", "--config", "own.toml").exit_code == 0
    assert opac("restore", "saved.zip").exit_code == 1
    assert opac("restore", "saved.zip", "--index", "other").exit_code == 0
    assert total(opac, "vélos", "--index", "other") == 3
    assert Path("other/settings.toml").read_text() == "library.name = 'Port'"
    with closing(sqlite3.connect("other/lab.sqlite")) as database:
        assert database.execute("select x from t").fetchall() == [(7,)]
    Path("saved.zip").write_bytes(Path("saved.zip").read_bytes()[:300])
    assert "saved.zip" in opac("restore", "saved.zip", "--force").stderr
    assert total(opac) == 3
