"""Whatever the state of the catalogue, no page sends a librarian to the command line."""

import re

import lxml.html
import pytest

from indexer.generations.changes.rebuild import rebuild
from indexer.generations.changes.update import update
from indexer.generations.intake.vocabularies import OWN_FILE
from indexer.meaning.state import MeaningFolder
from indexer.settings.model import load_settings
from indexer.support.errors import SommaireError
from indexer.support.i18n import speaking
from tests.opac.web.staff.desk import Desk, records

COMMAND = re.compile(r".{0,60}(?:\bopac [a-z]|(?<![\w-])--[a-z]).{0,30}")
PAGE = re.compile(r"/(staff(?!/manual/)|lab)[^?#]*")


def walk(desk):
    """The text of every staff and lab page that links lead to, in both languages. The manual does name commands."""
    texts = []
    for code in ("fr", "en"):
        waiting, seen = ["/staff", "/lab", "/staff/progress"], set()
        while waiting:
            if (url := waiting.pop()) in seen:
                continue
            seen.add(url)
            with desk.client.get(url, headers={"Accept-Language": code}, follow_redirects=True) as response:
                assert response.status_code != 500, url
                if response.mimetype == "text/html":
                    page = lxml.html.fromstring(response.text)
                    texts.append(" ".join(page.find(".//main").text_content().split()))
                    waiting += [to for to in page.xpath("//a/@href") if PAGE.fullmatch(to)]
    text = "\n".join(texts)
    assert COMMAND.findall(text) == []
    return text


def generations(folder):
    return sorted(path.parent for path in folder.rglob("generation.json"))


def test_reasons_to_reindex_and_runs_of_the_command_line(build, tmp_path):
    folder = build(records(4), "Vélos voir Bicyclettes")
    (folder / OWN_FILE).write_text("Cycles voir Bicyclettes", "utf-8")
    (folder.parent / "config.toml").write_text("[profiles.unimarc.fields]\n300 = false", "utf-8")
    (export := tmp_path / "export.txt").write_text(records(1) + "001 bare\n", "utf-8")
    with speaking("fr"):
        update(folder, [export], load_settings())
        with pytest.raises(SommaireError, match="--force"):
            rebuild(folder, [export], load_settings())
    MeaningFolder(folder).switch(True)
    text = walk(Desk(folder))
    assert "The mapping has changed since the catalogue was built: press “Reindex now”" in text
    assert "offers to publish it all the same" in text and "export it marked as deleted" in text
    assert "Make the vectors now”" in text


@pytest.mark.parametrize("upload", ["a1\nb2\nc3\n", "Nom;Couleur\nx;y\n", "001 bare\n"])
def test_a_refused_file(build, upload):
    desk = Desk(build(records(2)))
    assert "finished" not in desk.upload(upload, "list.csv").outcome()
    walk(desk)


def test_no_catalogue_yet(tmp_path):
    (tmp_path / "config.toml").touch()
    (tmp_path / "catalogue").mkdir()
    assert "Import" in walk(Desk(tmp_path / "catalogue"))


@pytest.mark.parametrize(("file", "button"), [("arrays", "Reindex now"), ("generation.json", "Make live")])
def test_damage_is_mended_by_the_button_that_the_page_names(build, file, button):
    desk = Desk(build(records(4)))
    desk.upload(records(5), kind="index").outcome()
    (generations(desk.folder)[-1] / file).write_bytes(b"broken")
    desk = Desk(desk.folder)
    assert f"“{button}”" in walk(desk)
    desk.get("/staff").press(button).outcome()
    assert Desk(desk.folder).total() == (5 if file == "arrays" else 4)


def test_no_sound_generation(build):
    folder = build(records(4))
    (generations(folder)[-1] / "generation.json").write_bytes(b"broken")
    assert "Ask whoever runs the server" in walk(Desk(folder))


def test_the_report_says_what_was_recognised_and_groups_warnings(build):
    desk = Desk(build(records(1)))
    text = desk.upload("Titre;Auteur;Cote;Prix\nA;B;R A;3\n;C;R C;4\n;D;R D;5\n", "fonds.csv").outcome()
    assert "Records understood: 1 of 3." in text and "Cote → Call number" in text and "Prix → Kept for staff" in text
    assert re.search(r"could not be read \(2\) For example: fonds.csv, record 2 .*? What to do: They are not", text)


def test_a_waiting_upgrade(build, monkeypatch):
    folder = build(records(2))
    monkeypatch.setattr("indexer.generations.state.upgrade.mapping_digest", lambda profiles: "of a later release")
    assert "Press “Reindex now” to get the new features" in walk(Desk(folder))
