import json
from pathlib import Path

import pymarc
import pytest


def record(number, title, status="n"):
    made = pymarc.Record(leader=f"00000{status}am  2200000   450 ", force_utf8=True)
    if number:
        made.add_field(pymarc.Field("001", data=number))
    made.add_field(pymarc.Field("200", pymarc.Indicators("1", " "), [pymarc.Subfield("a", title)]))
    return made


def export(*records):
    Path("export.mrc").write_bytes(b"".join(one.as_marc() for one in records))
    return "export.mrc"


def titles(opac):
    return {hit["id"]: hit["title"] for hit in json.loads(opac("search", "", "--json").stdout)["hits"]}


def test_every_record_is_accounted_for(opac):
    file = export(
        record("1", "Été"),
        record("1", "été."),
        record("1", "Hiver"),
        record("2", "Parti"),
        record("2", "", "d"),
        record("", "Sans numéro"),
    )
    report = json.loads(opac("index", file, "--json").stdout)
    assert [report[key] for key in ("read", "indexed", "replaced", "deleted", "rejected")] == [6, 3, 2, 1, 0]
    assert "export.mrc, record 3" in report["warnings"][0] and "same 001" in report["warnings"][0]
    first = titles(opac)
    assert first["1"] == "été." and sorted(first.values()) == ["Hiver", "Sans numéro", "été."]
    opac("index", export(record("", "Sans numéro"), record("1", "été."), record("1", "Hiver")))
    assert titles(opac) == first


def test_marcxml(opac):
    Path("export.xml").write_bytes(
        b"<collection>" + pymarc.record_to_xml(record("1", "Œdipe & Cie")) + b"</collection>"
    )
    assert opac("index", "export.xml").exit_code == 0
    assert titles(opac) == {"1": "Œdipe & Cie"}


def test_a_failed_rebuild_changes_nothing(opac):
    opac("index", export(record("1", "Gardé")))
    failed = opac("index", export(record("2", "Perdu")), "absent.mrc")
    assert (failed.exit_code, failed.stdout) == (1, "")
    assert "absent.mrc" in failed.stderr
    assert titles(opac) == {"1": "Gardé"}


def test_show_explains_which_subfield_fed_which_terms(opac):
    opac("index", export(record("1", "L'Été")))
    assert "200 $a → title: l ete" in opac("show", "1", "--explain").stdout
    assert json.loads(opac("show", "1", "--json").stdout)["title"] == "L'Été"
    assert opac("show", "2").exit_code == 1


def test_mistakes_get_a_line_and_a_status(opac):
    missing = opac("search", "x")
    assert missing.exit_code == 1 and "opac index" in missing.stderr
    assert opac("search", "x", "--filter", "colour:red").exit_code == 2


def test_messages_are_french_by_default(opac):
    assert "aucun catalogue" in opac("search", "x", env={"LANGUAGE": "C"}).stderr


@pytest.mark.parametrize(
    ("config", "key"),
    [
        ("library.nam = 'x'", "library.nam"),
        ("build.workers = 'two'", "build.workers"),
        ("weights.titel = 1", "weights.titel"),
        ("weights.title = -1", "weights.title"),
        ("codes.library.MED = 3", "codes.library.MED"),
        ("format = 2", "format"),
        ("profiles.unimarc.fields.300 = { as = 'notes' }", "unimarc.fields.300.as"),
        ("profiles.unimarc.fields.300 = { as = 'note', marks = 'x' }", "unimarc.fields.300.marks"),
        ("profiles.unimarc.fields.300 = { as = 'note', when = '(' }", "unimarc.fields.300.when"),
        ("library = [", "own.toml"),
    ],
)
def test_a_wrong_setting_is_named(opac, config, key):
    Path("own.toml").write_text(config)
    result = opac("index", export(record("1", "Titre")), "--config", "own.toml")
    assert result.exit_code == 1 and key in result.stderr


def test_a_library_overrides_one_rule(shelf):
    books = shelf(
        "001 a\n200 1# $aTitre\n300 ## $acaché\n971 ## $aperso",
        config="[profiles.unimarc.fields]\n300 = false\n971 = { as = 'subject', take = 'a' }",
    )
    assert (books.ids("perso", "subject"), books.ids("caché"), books.ids("titre")) == (["a"], [], ["a"])
