import sqlite3
import zipfile
from contextlib import closing
from io import BytesIO

import pymarc
import pytest

from indexer.contents import additions
from indexer.contents.additions import Addition
from indexer.contents.model import Table, TableEntry
from indexer.engine import open_store
from indexer.generations.building.build import Build
from indexer.generations.changes import contents
from indexer.generations.changes.giving_back import give_back
from indexer.generations.changes.rebuild import rebuild, reindex
from indexer.generations.changes.update import update
from indexer.generations.runs import history
from indexer.generations.state.generation import Generation
from indexer.generations.state.revisions import every_revision
from indexer.generations.upkeep.backup import backup, restore
from indexer.generations.upkeep.care import rollback
from indexer.mapping.public import public_record
from indexer.settings.model import load_settings
from indexer.support.errors import CatalogueError, InputError, NewerFormat
from opac.search.catalogue import LiveCatalogue
from opac.search.request.state import SearchState

SETTINGS = load_settings()
ISBN = "010 ## $a978-2-07-036822-8\n"
BOOK = f"001 a\n{ISBN}200 1# $aLes volcans\n830 ## $ainterne\n995 ## $bBM$k551"
OTHER = "001 b\n200 1# $aLa cuisine"
MARC21 = "LDR 00000nam a2200000 a 4500\n001 m\n008 200101s2020    xx            000 0 eng d\n245 10 $aVolcanoes"
TABLE = Table([TableEntry("La Terre", "7", children=[TableEntry("Le magma", "9", "Katia Krafft")])])
TREE = [(None, 0, "La Terre", "7", None), (None, 1, "Le magma", "9", "Katia Krafft")]


def found(folder, words, settings=SETTINGS):
    return [hit.id for hit in LiveCatalogue(folder, settings).searcher().search(SearchState(words, field="toc")).hits]


class Library:
    def __init__(self, folder, settings):
        self.folder, self.settings = folder, settings

    def _file(self, records):
        path = self.folder.with_suffix(".txt")
        path.write_text("\n\n".join(records), "utf-8")
        return [path]

    def index(self, *records):
        return rebuild(self.folder, self._file(records), self.settings, force=True)

    def update(self, *records, delete=()):
        return update(self.folder, self._file(records), self.settings, delete=delete)

    def add(self, record_id="a", tables=(TABLE,), wait=0, **about):
        return contents.add(self.folder, self.settings, {record_id: Addition(list(tables), **about)}, wait=wait)

    def remove(self, record_id="a"):
        return contents.remove(self.folder, self.settings, [record_id])

    def found(self, words="magma"):
        return found(self.folder, words, self.settings)

    def states(self):
        return [(one.record_id, one.state) for one in contents.listed(self.folder, self.settings)]

    @property
    def live(self):
        return Generation(open_store(self.folder, self.settings).open())

    def revisions(self):
        return {one.id: one for one in every_revision(self.live.index)}

    def public(self, record_id="a"):
        source = self.live.source(record_id)
        return public_record(source, self.live.profiles[source.profile]).packed

    def tree(self, record_id="a"):
        def flat(volume, entries, level):
            for entry in entries:
                yield volume, level, entry.title, entry.page, entry.info
                yield from flat(volume, entry.children, level + 1)

        tables = self.live.describe(self.live.source(record_id)).contents
        return [row for table in tables for row in flat(table.volume, table.entries, 0)]


@pytest.fixture
def library(tmp_path, engine_config):
    (tmp_path / "settings.toml").write_text(engine_config())
    made = Library(tmp_path / "catalogue", load_settings(tmp_path / "settings.toml"))
    made.index(BOOK, OTHER)
    return made


def test_a_table_changes_only_its_record_and_leaves_no_trace(library):
    before, exported = library.revisions(), library.public()
    library.add(by="marie", origin="photo.jpg")
    assert library.tree() == TREE
    assert ("359", "2 \x1fbLa Terre\x1fp7\x1fcLe magma\x1fzKatia Krafft\x1fp9") in library.public()
    assert b"marie" not in library.live.index.source("a")
    assert library.revisions()["a"].epoch > before["a"].epoch
    assert library.revisions()["b"] == before["b"]
    dated = library.revisions()
    library.index(BOOK, OTHER)
    library.update(BOOK)
    reindex(library.folder, library.settings)
    assert (library.found(), library.revisions()) == (["a"], dated)
    library.remove()
    assert (library.found(), library.public()) == ([], exported)
    assert library.revisions()["a"].digest == before["a"].digest
    assert library.revisions()["a"].epoch > dated["a"].epoch
    assert [run.kind for run in history.entries(library.folder)] == ["reindex", "update", "index", "index"]


def test_a_backup_holds_additions_apart_from_the_records(library, tmp_path):
    library.add()
    backup(library.folder, library.settings, tmp_path / "saved.zip")
    with zipfile.ZipFile(tmp_path / "saved.zip") as archive:
        assert b"magma" not in archive.read("records.jsonl")
    restored = Library(tmp_path / "restored", SETTINGS)
    restore(restored.folder, SETTINGS, tmp_path / "saved.zip")
    assert restored.tree() == TREE
    restored.remove()
    assert restored.tree() == []


def test_a_sheet_that_brings_a_copy_does_not_bake_the_table_in(library, tmp_path):
    library.add()
    (tmp_path / "copies.csv").write_text("Titre;ISBN;Code-barres\nLes volcans;9782070368228;B2\n", "utf-8")
    assert update(library.folder, [tmp_path / "copies.csv"], library.settings).replaced == 1
    assert library.found() == ["a"]
    library.remove()
    assert library.found() == []


def test_the_export_wins_unless_overridden(library):
    library.add(summary="Ajouté", credit="Source : Abes")
    assert {"300", "330"} <= dict(library.public()).keys()
    library.update(f"{BOOK}\n327 1# $aPompéi\n330 ## $aExporté\n359 1# $bLa lave")
    exported = library.public()
    assert (library.found(), library.states(), "300" in dict(exported)) == ([], [("a", "outranked")], False)
    assert library.add().outranked == ["a"]
    assert library.add(overrides=True).outranked == []
    assert [library.found(word) for word in ("magma", "lave", "Pompéi")] == [["a"], [], ["a"]]
    library.remove()
    assert library.public() == exported


def record(record_id, title, more=""):
    return f"001 {record_id}\n200 1# $a{title}\n{more}".strip()


AUTHOR = "210 ## $d1990\n700 #1 $aKrafft\n"
SET = ISBN + "461 #1 $tLa Terre$v"


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ([("a", "Volcans", ISBN)], [("a", "Cuisine"), ("n", "Volcans", "010 ## $a207036822X (br.)")], "n"),
        ([("a", "Volcans", ISBN)], [("n", "Volcans$eguide", ISBN)], "n"),
        ([("a", "Volcans", ISBN)], [("a", "Les montagnes de feu", ISBN)], "a"),
        ([("a", "Volcans", ISBN)], [("a", "Volcans", "010 ## $a0470020040")], None),
        ([("a", "Volcans", ISBN)], [("n", "Cuisine", ISBN)], None),
        ([("a", "Volcans", ISBN)], [("n", "Volcans", ISBN), ("o", "Volcans", ISBN)], None),
        ([("a", "Volcans", ISBN)], [("a", "Volcans", ISBN), ("o", "Volcans", ISBN)], "a"),
        ([("a", "Volcans$hI", ISBN)], [("a", "Volcans$hII", ISBN), ("n", "Volcans$hI", ISBN)], "n"),
        ([("a", "Volcans$hI", ISBN)], [("a", "Volcans$hII", ISBN)], None),
        ([("a", "Volcans", SET + "1")], [("a", "Volcans", SET + "2"), ("n", "Volcans", SET + "1")], "n"),
        ([("a", "Volcans", ISBN.strip() + "$bvol. 1")], [("a", "Volcans", ISBN.strip() + "$bvol. 2")], None),
        ([("a", "Volcans", ISBN), ("n", "Volcans$eatlas", ISBN)], [("a", "Volcans$eatlas", ISBN)], None),
        ([("a", "Volcans", ISBN + "010 ## $a0470020040")], [("n", "Volcans", ISBN + "010 ## $a2253004227")], None),
        ([("a", "Volcans")], [("a", "Volcans", ISBN)], "a"),
        ([("a", "Volcans")], [("a", "Cuisine"), ("n", "Volcans")], None),
        ([("a", "Poèmes$fHugo")], [("a", "Poèmes$fSand")], None),
        ([("a", "Volcans", AUTHOR)], [("a", "Volcans", AUTHOR.replace("1990", "2004"))], None),
        ([("a", "Les volcnas du monde", AUTHOR)], [("a", "Les volcans du monde", AUTHOR)], "a"),
    ],
)
def test_a_table_stays_with_its_book(library, before, after, expected):
    library.index(*(record(*one) for one in before))
    library.add()
    report = library.index(*(record(*one) for one in after))
    assert library.found() == ([expected] if expected else [])
    assert library.states() == [(expected, "shown") if expected else ("a", "orphan")]
    assert any("no longer found" in warning for warning in report.warnings) == (expected is None)


def test_a_table_finds_its_book_among_records_that_an_update_does_not_bring(library):
    library.add()
    library.update(BOOK.replace("001 a", "001 twin"))
    assert library.found() == ["a"]
    library.update(delete=["a"])
    assert library.found() == ["twin"]
    library.update(BOOK)
    assert library.found() == ["twin"]


def test_an_orphan_is_given_to_a_record_or_discarded(library):
    library.add()
    library.update(delete=["a"])
    (orphan,) = contents.listed(library.folder, library.settings)
    contents.reattach(library.folder, library.settings, orphan.key, "b")
    assert (library.found(), library.states()) == (["b"], [("b", "shown")])
    contents.discard(library.folder, library.settings, contents.listed(library.folder, library.settings)[0].key)
    assert (library.found(), library.states()) == ([], [])


def test_a_suppressed_record_keeps_its_table_from_the_public(library):
    library.update(f"{BOOK}\n942 ## $n1\n995 ## $91$fA")
    library.add()
    assert library.found() == []
    library.update(BOOK)
    assert library.found() == ["a"]


def test_a_rollback_undoes_the_import_and_not_the_tables(library):
    library.index(BOOK, OTHER, record("c", "Deuxième nuit"))
    library.index(BOOK, OTHER, record("c", "Deuxième nuit"), record("d", "Troisième nuit"))
    last_night = library.live.index.name
    library.add()
    assert rollback(library.folder, library.settings) == library.live.index.name
    assert (library.live.index.size, library.found()) == (3, ["a"])
    assert last_night in open_store(library.folder, library.settings).generations()
    for _edit in range(4):
        library.add("b")
    library.remove("b")
    rollback(library.folder, library.settings)
    assert (library.live.index.size, library.found()) == (2, ["a"])


def test_a_table_filed_during_a_run_is_published_as_it_ends(library, monkeypatch):
    publish, outcomes = Build.publish, []

    def add_meanwhile(*arguments):
        if not outcomes:
            outcomes.append(library.add())
            assert library.states() == [("a", "waiting")]
        publish(*arguments)

    monkeypatch.setattr(Build, "publish", add_meanwhile)
    library.index(BOOK.replace("001 a", "001 n"), OTHER)
    assert (outcomes[0].published, library.found()) == (False, ["n"])


@pytest.mark.parametrize(("change", "expected"), [("add", ["a", "b"]), ("remove", [])])
def test_a_change_that_dies_before_it_is_published_comes_with_the_next_run(library, monkeypatch, change, expected):
    def die(*_arguments):
        raise KeyboardInterrupt

    library.add("b")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Build, "publish", die)
        library.add("a") if change == "add" else library.remove("b")
    assert library.found() == ["b"]
    library.update(record("c", "Autre"))
    assert sorted(library.found()) == expected


@pytest.mark.parametrize(
    ("record_id", "entries", "cause"),
    [
        ("nowhere", [TableEntry("Un")], "no record nowhere"),
        ("b", [TableEntry("\x1f ")], "no entry"),
        ("b", [TableEntry("é" * 5000)], "too long"),
        ("b", [TableEntry("x" * 900)] * 1200, "over the limit"),
    ],
)
def test_one_bad_addition_files_none(library, record_id, entries, cause):
    with pytest.raises(InputError, match=cause):
        contents.add(library.folder, library.settings, {"a": Addition([TABLE]), record_id: Addition([Table(entries)])})
    assert library.states() == []


def test_a_file_that_cannot_be_read_stops_the_run_and_a_missing_one_is_told(library):
    library.add()
    path = library.folder / additions.FILE
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(NewerFormat):
        library.index(BOOK)
    path.write_bytes(b"damage" * 999)
    with pytest.raises(CatalogueError, match=r"additions\.sqlite.* is damaged"):
        library.index(BOOK)
    assert library.found() == ["a"]
    path.unlink()
    assert "additions.sqlite is missing" in library.index(BOOK).warnings[0]


def test_text_stays_text_in_a_field(library):
    library.add(tables=[Table([TableEntry("Un\x1f9secret\x1e\ndeux", "3")])])
    assert library.tree() == [(None, 0, "Un 9secret deux", "3", None)]


def long_table(volume, count):
    chapters = [TableEntry(f"Éruption numéro {number} du volcan", str(number)) for number in range(count)]
    return Table([TableEntry("Partie", children=chapters)], volume)


def read_back(library, **options):
    given = give_back(library.folder, library.settings, **options)
    path = library.folder.with_suffix(".mrc")
    path.write_bytes(given.files["iso2709"])
    (marc,) = pymarc.MARCReader(given.files["iso2709"], force_utf8=True)
    assert marc is not None
    return path, marc


def test_long_tables_go_back_in_repeated_fields_and_are_then_shown_once(library):
    library.add(tables=[long_table("1", 500), long_table("2", 3)])
    tree = library.tree()
    assert [row[:2] for row in tree] == [("1", 0), *[("1", 1)] * 500, ("2", 0), *[("2", 1)] * 3]
    path, marc = read_back(library)
    assert [field["v"] for field in marc.get_fields("359")] == ["1", "1", "2"]
    assert (marc["830"]["a"], marc["995"]["k"]) == ("interne", "551")
    update(library.folder, [path], library.settings)
    assert (library.tree(), library.states()) == (tree, [("a", "outranked")])
    assert give_back(library.folder, library.settings).records == 0


def test_327_on_request(library):
    library.add(overrides=True)
    path, marc = read_back(library, as_327=True)
    assert (marc.get("359"), marc["327"].indicator2, marc["327"]["c"]) == (None, "1", "Le magma")
    update(library.folder, [path], library.settings)
    assert library.tree() == TREE


def test_marc21_gets_an_enhanced_505_and_keeps_its_levels_here(library):
    library.index(MARC21)
    library.add("m")
    assert library.tree("m") == TREE
    _path, marc = read_back(library)
    assert str(marc["505"]) == "=505  00$tLa Terre$gp. 7 --$tLe magma /$rKatia Krafft$gp. 9"


def test_a_record_too_long_for_iso2709_goes_to_marcxml(library):
    library.add(tables=[long_table(None, 3000)])
    library.add("b")
    given = give_back(library.folder, library.settings)
    assert (given.records, given.too_long) == (2, ["a"])
    assert [marc["001"].data for marc in pymarc.MARCReader(given.files["iso2709"], force_utf8=True)] == ["b"]
    (marc,) = pymarc.parse_xml_to_array(BytesIO(given.files["marcxml"]))
    assert sum(len(field.get_subfields("c")) for field in marc.get_fields("359")) == 3000
