"""Mac Roman, CP850 and Windows-1252 files, which nothing marks as such."""

import json
from io import BytesIO

import pytest

from indexer.files.sheets import text_lines
from indexer.marc import linemode, marcjson, marcxml
from indexer.marc.files import read_records
from tests.indexer.marc.binary import binary, read

PAGES = ["mac-roman", "cp850", "cp1252"]
FILES = [
    ["Le Moyen Âge", "Un élève", "Noël"],
    ["Sans accent", "La forêt", "Mon père"],
    ["LES MISÉRABLES", "À L'OMBRE", "ÇA IRA"],
    ["Cien años de soledad", "García Márquez", "¿Quién?"],
    ["Die Brüder", "Größe", "Märchen"],
    ["São Paulo", "Coração", "Memórias"],
    ["Le théâtre"],
]
TYPOGRAPHIC = [["L’école", "Un cœur simple"], ["Œuvres", "“Là” – l’été…"], ["«\xa0L’île\xa0»"], ["l’école"]]
CASES = [(page, one) for page in PAGES for one in FILES + (TYPOGRAPHIC if page != "cp850" else [])]
TEXT_FORMS = [
    (linemode, lambda title: f"001 1\n200 1# $a{title}\n\n"),
    (marcxml, '<record><datafield tag="200"><subfield code="a">{}</subfield></datafield></record>'.format),
    (marcjson, lambda title: json.dumps({"fields": [{"200": {"subfields": [{"a": title}]}}]}, ensure_ascii=False)),
]


def titles_of(items):
    return [item.record.first("200")[4:] for item in items]


@pytest.mark.parametrize(("page", "titles"), CASES)
def test_a_few_accents_are_enough_in_every_container(page, titles):
    assert text_lines("\r".join(titles).encode(page)) == titles
    assert titles_of(read(b"".join(binary([("001", "1"), ("200", f"1 \x1fa{t}")], page) for t in titles))) == titles
    for reader, form in TEXT_FORMS:
        assert titles_of(reader.read(BytesIO("".join(map(form, titles)).encode(page)), "f")) == titles


def test_later_lines_settle_an_earlier_one():
    for page, first in (("cp850", "Tome 1 à 3"), ("cp1252", "Tome 1 … 3")):
        lines, said = [first, "Les félins", "Une éducation"], []
        assert text_lines("\n".join(lines).encode(page), "f", said.append) == lines
        assert not said


def test_a_close_call_names_both_readings_once():
    items = list(linemode.read(BytesIO(b"001 1\n200 1# $aTome 1 \x85 3\n" * 3), "f"))
    (said,) = (str(repair) for item in items for repair in item.repairs)
    assert all(part in said for part in ("cp850", "cp1252", "à", "…", "--encoding"))


@pytest.mark.parametrize("text", ["\x1faՎ. Սարոյան", "\x1faש", "l’été", "Azərbaycan"])
def test_utf8_is_still_utf8_in_a_legacy_file(text):
    assert text_lines("Les félins\n".encode("mac-roman") + text.encode()) == ["Les félins", text]


@pytest.mark.parametrize("page", ["mac-roman", "cp1252"])
def test_daggers_as_subfield_marks(page):
    (item,) = linemode.read(BytesIO("001 1\n200 1# ‡aTitre‡fZoé\n".encode(page)), "f")
    assert item.record.first("200") == "1 \x1faTitre\x1ffZoé"


def test_romanised_russian_in_marc8():
    (item,) = read(
        binary([("001", "1"), ("245", "10\x1faTeorixixa kolebanixi")])
        .replace(b"xixa", b"\xebi\xeca")
        .replace(b"xi", b"\xe6i")
    )
    assert item.record.first("245") == "10\x1faTeorii\ufe20a\ufe21 kolebaniĭ"


@pytest.mark.parametrize("blank", ["\n", "\r", " \r\n"])
def test_lines_are_still_counted_after_a_run_of_blanks(blank):
    data = f"001 1\n200 1# $aUn\n{blank * 3_000_000}001 2\n200 1# $aDeux".encode()
    assert [item.place.line for item in linemode.read(BytesIO(data), "f")] == [1, 3_000_003]


def test_text_in_a_set_that_is_not_tried_is_reported():
    said = []
    text_lines("红楼梦与中国古典小说研究".encode("gbk"), "f", said.append)
    assert "not recognised" in str(said[0])


def test_what_terminals_and_exports_leave_in_a_list():
    assert text_lines(b"```csv\n\x1b[32mMer\x1b[0m\0\0,voir\n```") == ["", "Mer,voir", ""]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be"])
def test_iso2709_saved_again_as_utf16(tmp_path, encoding):
    data = binary([("001", "1"), ("200", "1 \x1faÉté")]) * 3000
    (path := tmp_path / "export").write_bytes(data.decode().encode(encoding))
    assert titles_of(read_records(path)) == ["Été"] * 3000
