import json

import pytest
from click.testing import CliRunner

import opac
from indexer.generations.upkeep.backup import backup, restore
from indexer.settings import stored as stored_settings
from indexer.settings.model import load_settings
from indexer.settings.stored import change, change_all, overruled, stored, with_stored
from indexer.support.errors import ConfigError, Damaged, NewerFormat
from opac.cli import main

RECORD = "001 a\n200 1# $aJardin\n995 ## $bMED$kA 1$oZ"


def test_they_lie_between_the_defaults_and_the_config(tmp_path):
    (tmp_path / "own.toml").write_text('library.name = ""\ncodes.library.MED = "File"')
    labels = {"MED": "Page", "BUS": "Bus"}
    change_all(tmp_path, {"library.name": "Page", "library.tagline": "Hello", "codes.library": labels})
    settings = with_stored(load_settings(tmp_path / "own.toml"), tmp_path)
    assert (settings.library.name, settings.library.tagline) == ("", "Hello")
    assert settings.codes["library"] == {"MED": "File", "BUS": "Bus"}
    keys = ("library.name", "library.tagline", "codes.library.MED", "codes.library.BUS")
    assert [overruled(settings, key) for key in keys] == [True, False, True, False]
    change_all(tmp_path, {"library.tagline": None, "codes.library": {"BUS": ""}})
    assert stored(tmp_path) == {"library.name": "Page", "codes.library": {"MED": "Page"}}


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("library.availability_url", "http://127.0.0.1:1/"),
        ("opensearch.hosts", ["http://127.0.0.1:1"]),
        ("meaning.model", "some/model"),
        ("library.logo", "../other.png"),
        ("library.links", [{"label": "A", "url": "javascript:void(0)"}]),
        ("colours.band", "red; }"),
        ("covers.source", "other"),
        ("profiles.statuses", {"unimarc/koha/o/Z": "maybe"}),
    ],
)
def test_what_a_page_may_not_set_is_neither_written_nor_read(tmp_path, key, value):
    with pytest.raises(ConfigError, match=key):
        change_all(tmp_path, {"library.name": "Port", key: value})
    assert stored(tmp_path) == {}
    (tmp_path / "site.json").write_text(json.dumps({"format": 1, "values": {key: value}}))
    assert with_stored(load_settings(), tmp_path) == load_settings()


@pytest.mark.parametrize(("text", "error"), [('{"format": 2}', NewerFormat), ('{"format": 1, "val', Damaged)])
def test_an_unusable_file_is_passed_over_and_never_replaced(tmp_path, caplog, text, error):
    (tmp_path / "site.json").write_text(text)
    assert with_stored(load_settings(), tmp_path) == load_settings() and "site.json" in caplog.text
    with pytest.raises(error):
        change(tmp_path, "library.name", "Port")
    assert (tmp_path / "site.json").read_text() == text


def test_commands_and_an_open_catalogue_follow_them(build):
    catalogue = opac.open(folder := build(RECORD))
    change_all(folder, {"codes.library": {"MED": "Centre"}, "profiles.statuses": {"unimarc/koha/o/Z": "reference"}})
    assert [value.label for value in catalogue.search().facets["library"]] == ["Centre"]
    assert CliRunner().invoke(main, ["reindex", "--index", str(folder)]).exit_code == 0
    assert catalogue.search(filters={"availability": "reference"}).total == 1


def test_a_backup_carries_them_with_the_logo(build, tmp_path):
    folder, copy = build(RECORD), tmp_path / "copy"
    (folder / stored_settings.LOGOS[0]).write_text("<svg/>")
    change_all(folder, {"library.name": "Port", "library.logo": stored_settings.LOGOS[0]})
    backup(folder, load_settings(), tmp_path / "backup.zip")
    restore(copy, load_settings(), tmp_path / "backup.zip")
    library = with_stored(load_settings(), copy).library
    assert (library.name, library.logo) == ("Port", str(copy / "site-logo.svg"))
    assert (copy / "site-logo.svg").read_text() == "<svg/>"
