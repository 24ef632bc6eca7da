"""The files that came with format 3 open whole, from its fixture and from the backup in it."""

import shutil
from pathlib import Path

import pytest
from msgspec.structs import replace

from indexer.enrichment.memory import remembering
from indexer.generations.changes import contents
from indexer.generations.runs import history
from indexer.generations.upkeep.backup import restore
from indexer.settings.model import load_settings
from opac.library import searches
from opac.library.pages.store import Pages
from opac.library.shelves import Shelves
from opac.search.catalogue import LiveCatalogue
from opac.search.request.state import SearchState
from opac.web.staff.updates import nightly
from opac.web.staff.updates.batches import REFUSED, Inbox
from tests.compatibility import kept


@pytest.fixture
def folder(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("format-3.zip"), tmp_path)
    return tmp_path / "catalogue"


@pytest.mark.parametrize("restored", [False, True])
def test_what_the_library_made(folder, monkeypatch, restored):
    settings, backup = load_settings(), folder.with_name("backup.zip")
    if restored:
        restore(folder := folder.with_name("restored"), settings, backup)
    assert replace(contents.addition_of(folder, settings, "tandem"), made=0) == kept.ADDITION
    found = LiveCatalogue(folder, settings).searcher().search(SearchState("stokers"))
    assert [hit.id for hit in found.hits] == ["tandem"]
    versions = Shelves(folder).versions("velo")
    assert [(one.content, one.author) for one in versions] == [(shelf, "accueil") for shelf in kept.SHELF_VERSIONS]
    assert Pages(folder).current() == {"opening-hours": kept.PAGE}
    monkeypatch.setattr(searches, "today", lambda: kept.DAY)
    counts = searches.Searches(folder, 90)
    assert counts.commonest(9) == [("herbier", 1, 0), ("zorglub", 1, 1)]
    assert (counts.weeks(), counts.dismissed(9)) == ([(kept.DAY, 2, 1)], ["zorglub"])


def test_where_the_servers_work_stood(folder):
    with remembering(folder) as memory:
        assert memory == kept.LOOKUPS
    assert nightly.last(folder) == kept.NIGHT
    (batch,) = Inbox(folder, load_settings()).batches(REFUSED)
    assert (batch.tray, batch.note.cause, batch.note.would_shrink) == ("full", kept.REFUSAL, True)
    assert [path.name for path in batch.files] == ["changes.txt"] and not batch.has_grown()
    update, _index = history.entries(folder)
    assert (update.previous[:6], update.published[:6]) == ("000001", "000002")
    assert update.worded().report.warnings == ["absent: there is no such record to delete"]
