"""`additions-1.sql` is a file of additions in format 1. It is never edited: every release must read it whole."""

import sqlite3
from contextlib import closing
from pathlib import Path

from indexer.contents.additions import FILE, Addition, AdditionsFile
from indexer.contents.books import Book, Home
from indexer.contents.model import Table, TableEntry
from tests.indexer.generations.changes.test_contents import BOOK, SETTINGS, Library


def test_format_1_is_read_whole_and_laid_over_its_book(tmp_path):
    library = Library(tmp_path / "catalogue", SETTINGS)
    library.folder.mkdir()
    with closing(sqlite3.connect(library.folder / FILE)) as database:
        database.executescript((Path(__file__).parent / "additions-1.sql").read_text("utf-8"))
    file = AdditionsFile(library.folder)
    book = Book("Les volcans", ("9782070368228",), "1", "krafft", "1990", "l")
    assert file.homes() == {"5b1f0c9e7a3d2e41": Home("old", book, (Book("Les volcans atlas"),))}
    table = Table([TableEntry("La Terre", "7", None, [TableEntry("Le magma", "9", "Katia Krafft", [], True)])], "1")
    ((_key, addition),) = file.read(file.homes())
    assert addition == Addition([table], "Résumé", "marie", "photo.jpg", "Abes", True, True, 1798000000)
    library.index(BOOK)
    assert library.found("magma") == ["a"]
