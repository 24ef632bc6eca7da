"""Tables read from files: PDF, EPUB and text, made here."""

import json
import zipfile

import pytest
from click.testing import CliRunner

from indexer.contents import limits
from indexer.contents.model import Table
from indexer.contents.outline import to_outline
from indexer.contents.reading import needs_recognition, read_table
from indexer.support.errors import InputError
from opac.cli import main

PROSE = ["Il pleuvait sur le port depuis le matin,", "et les bateaux restaient à quai.", "Personne ne sortait."]
CONTENTS = ["Table des matières", "Le blé ..... 1", "    Semer ..... 2", "    Faucher ..... 4"]
MORE_CONTENTS = ["    Battre ..... 6", "Le pain ..... 9"]
FIGURES = ["Table des figures", "Un épi ..... 12", "Un four ..... 14"]
OUTLINE = "Le blé ..... 1\n  Semer ..... 2\n  Faucher ..... 4\n  Battre ..... 6\nLe pain ..... 9\n"


def write_pdf(path, pages, bookmarks=(), catalog=""):
    """A PDF whose pages are lists of lines, with a wider margin on every other page. Bookmarks are (title, index)."""
    first_bookmark = 5 + 2 * len(pages)
    kids = " ".join(f"{5 + 2 * index} 0 R" for index in range(len(pages)))
    objects = [
        f"<</Type/Catalog/Pages 2 0 R/Outlines 4 0 R{catalog}>>",
        f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
        f"<</First {first_bookmark} 0 R>>" if bookmarks else "<<>>",
    ]
    for index, lines in enumerate(pages):
        drawn = ""
        for rank, line in enumerate(lines):
            left = 60 + 40 * (index % 2) + 5 * (len(line) - len(line.lstrip()))
            drawn += f"BT /F 11 Tf {left} {780 - 16 * rank} Td ({line.strip()}) Tj ET\n"
        resources = "/MediaBox[0 0 595 842]/Resources<</Font<</F 3 0 R>>>>"
        objects.append(f"<</Type/Page/Parent 2 0 R{resources}/Contents {6 + 2 * index} 0 R>>")
        objects.append(f"<</Length {len(drawn)}>>stream\n{drawn}endstream")
    for rank, (title, index) in enumerate(bookmarks):
        following = f"/Next {first_bookmark + rank + 1} 0 R" if rank + 1 < len(bookmarks) else ""
        objects.append(f"<</Title({title})/Parent 4 0 R/Dest[{5 + 2 * index} 0 R/Fit]{following}>>")
    body = "%PDF-1.4\n"
    places = ""
    for number, content in enumerate(objects, 1):
        places += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{content}\nendobj\n"
    size = len(objects) + 1
    ending = f"xref\n0 {size}\n0000000000 65535 f \n{places}trailer<</Size {size}/Root 1 0 R>>\nstartxref\n{len(body)}\n%%EOF"
    path.write_bytes((body + ending).encode("cp1252"))
    return path


def write_epub(path, attributes, navigation):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("META-INF/container.xml", '<container><rootfile full-path="a/book.opf"/></container>')
        book.writestr("a/book.opf", f'<package><item href="../b/ma%20table" {attributes}/></package>')
        book.writestr("b/ma table", navigation)
    return path


def outline_of(*paths):
    return to_outline([Table(read_table(paths))])


@pytest.mark.parametrize("pages_before", [2, 70])
def test_contents_pages_are_found_at_the_front_or_the_back(tmp_path, pages_before):
    pages = [PROSE] * pages_before + [CONTENTS, MORE_CONTENTS, FIGURES] + [PROSE] * (72 - pages_before)
    path = write_pdf(tmp_path / "book", pages)
    assert outline_of(path) == OUTLINE
    assert not needs_recognition([path])


def test_a_full_table_at_the_back_wins_over_a_brief_one(tmp_path):
    brief = ["Sommaire", "Le blé ..... 1", "Le pain ..... 9"]
    assert outline_of(write_pdf(tmp_path / "book", [brief, *[PROSE] * 60, CONTENTS, MORE_CONTENTS])) == OUTLINE


def test_bookmarks_take_the_numbers_printed_in_the_margins(tmp_path):
    folios = ["i", "ii", "iii", "", "2", "3", "4", "5", "6"]
    bookmarks = [("Préface", 1), ("Le blé", 3), ("Le pain", 7)]
    path = write_pdf(tmp_path / "book", [[*PROSE, folio] for folio in folios], bookmarks)
    assert outline_of(path) == "Préface ..... ii\nLe blé ..... 1\nLe pain ..... 5\n"


def test_bookmarks_take_the_numbers_that_the_file_declares(tmp_path):
    labels = "/PageLabels<</Nums[0<</S/r>>2<</S/D/St 11>>]>>"
    path = write_pdf(tmp_path / "book", [PROSE] * 5, [("Préface", 1), ("Le blé", 2), ("Le pain", 4)], labels)
    assert outline_of(path) == "Préface ..... ii\nLe blé ..... 11\nLe pain ..... 13\n"


def test_a_scanners_bookmarks_are_passed_over(tmp_path):
    bookmarks = [(f"Page {index + 1}", index) for index in range(3)]
    assert outline_of(write_pdf(tmp_path / "book", [PROSE, CONTENTS, MORE_CONTENTS], bookmarks)) == OUTLINE


def test_an_epub_3_gives_its_toc_and_not_its_page_list(tmp_path):
    navigation = """<!DOCTYPE html SYSTEM "x.dtd"><html xmlns:epub="http://www.idpf.org/2007/ops">
        <nav epub:type="page-list"><ol><li><a>1</a></li></ol></nav>
        <nav epub:type="toc"><ol><li><span>Le&nbsp;blé</span><ol><li><a>Se<i>mer</i></a></li></ol></li></ol></nav></html>"""
    assert outline_of(write_epub(tmp_path / "book", 'properties="nav"', navigation)) == "Le blé\n  Semer\n"


def test_an_epub_2_gives_its_ncx(tmp_path):
    navigation = """<ncx><navMap><navPoint><navLabel><text>Le blé</text></navLabel>
        <navPoint><navLabel><text>Semer</text></navLabel></navPoint></navPoint></navMap></ncx>"""
    path = write_epub(tmp_path / "book", 'media-type="application/x-dtbncx+xml"', navigation)
    assert outline_of(path) == "Le blé\n  Semer\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_texts_in_any_character_set_are_the_pages_of_one_table(tmp_path, encoding):
    (tmp_path / "1").write_text("\n".join(CONTENTS), encoding)
    (tmp_path / "2").write_text("\n".join(MORE_CONTENTS), encoding)
    assert outline_of(tmp_path / "1", tmp_path / "2") == OUTLINE


@pytest.mark.parametrize(
    ("write", "kind"),
    [
        (lambda path: None, "printed_unreadable"),
        (lambda path: path.write_bytes(b""), "printed_no_table"),
        (lambda path: write_pdf(path, [PROSE] * 5), "printed_no_table"),
        (lambda path: path.write_bytes(b"%PDF-1.4 and no more"), "printed_damaged"),
        (lambda path: path.write_bytes(b"PK\x03\x04 and no more"), "printed_damaged"),
        (lambda path: path.write_bytes(bytes(range(256))), "printed_unknown_kind"),
        (lambda path: path.write_text("<?xml version='1.0'?><a/>"), "printed_unknown_kind"),
        (lambda path: path.write_text("a" * (limits.MAX_TEXT_BYTES + 1)), "printed_too_large"),
        (lambda path: path.write_text("a" * (limits.MAX_LINE_CHARACTERS + 1)), "printed_line_too_long"),
        (lambda path: path.write_text("a\tb\tc\n" * (limits.MAX_RUNS // 2 - 1)), "printed_too_many_runs"),
        (lambda path: path.write_text("\n" * limits.MAX_LINES), "printed_too_many_lines"),
        (lambda path: path.write_text("Le blé ..... 3\n" * (limits.MAX_ENTRIES + 1)), "printed_too_many_entries"),
        (
            lambda path: write_epub(path, 'properties="nav"', " " * (limits.MAX_NAVIGATION_BYTES + 1)),
            "printed_navigation_too_large",
        ),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, write, kind):
    write(tmp_path / "book")
    with pytest.raises(InputError) as refusal:
        read_table([tmp_path / "book"])
    name, _, cause = refusal.value.notice.parts
    assert (name, cause.kind) == ("book", kind)


def test_the_command_prints_entries_as_a_record_has_them(tmp_path):
    (tmp_path / "table").write_text("Les digues, par Anne Morel ..... 7", "utf-8")
    result = CliRunner().invoke(main, ["contents", "read", str(tmp_path / "table"), "--json"])
    entry = {"title": "Les digues", "page": "7", "info": "Anne Morel", "url": None, "children": [], "doubtful": False}
    assert json.loads(result.stdout) == {"entries": [entry]}
