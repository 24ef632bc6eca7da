import pytest

from indexer.engine import open_store
from indexer.generations.changes.rebuild import rebuild, reindex
from indexer.generations.changes.update import update
from indexer.generations.state.generation import Generation
from indexer.generations.state.revisions import deletions
from indexer.generations.state.unindexed import every_source
from indexer.generations.upkeep.backup import backup, restore
from indexer.generations.upkeep.care import verify
from indexer.settings.model import load_settings
from indexer.support.errors import WouldShrink

SETTINGS = load_settings(None)


def title(number, suppressed=0):
    return f"001 {number}\n245 10 $aTitle {number}.\n942 ## $n{suppressed}\n\n"


def holding(number, of, mark, status="n"):
    return f"LDR 00000{status}x##a22000003n#4500\n001 {number}\n004 {of}\n852 0# $bMAIN$h{mark}\n\n"


@pytest.fixture
def run(tmp_path):
    def run(command, text, **options):
        (path := tmp_path / "records.txt").write_text(text)
        report = command(tmp_path / "c", [path], SETTINGS, **options)
        assert report.read == report.indexed + report.replaced + report.deleted + report.rejected
        assert verify(tmp_path / "c", SETTINGS) == []
        return report

    return run


def state(folder):
    index = open_store(folder, SETTINGS).open()
    kept = sorted(source.id for source in every_source(index))
    return index.size, kept, [key for key, _epoch in deletions(index)]


def marks(folder, number):
    generation = Generation(open_store(folder, SETTINGS).open())
    return [item.call_number for item in generation.describe(generation.source(number)).items]


def test_a_record_goes_from_suppressed_to_public_and_back(run, tmp_path):
    folder = tmp_path / "c"
    assert run(rebuild, title("a") + title("b", 1)).suppressed == 1
    assert state(folder) == (1, ["a", "b"], ["b"])
    assert run(update, title("b")).replaced == 1
    assert state(folder) == (2, ["a", "b"], [])
    with pytest.raises(WouldShrink):
        run(rebuild, title("a") + title("b", 1))
    run(update, title("a", 1))
    reindex(folder, SETTINGS)
    backup(folder, SETTINGS, tmp_path / "b.zip")
    restore(tmp_path / "d", SETTINGS, tmp_path / "b.zip")
    assert state(folder) == state(tmp_path / "d") == (1, ["a", "b"], ["a"])
    assert run(update, title("c"), delete=["a"]).deleted == 1
    assert state(folder) == (2, ["b", "c"], ["a"])


def test_updates_lose_neither_a_title_nor_its_holdings(run, tmp_path):
    folder = tmp_path / "c"
    assert run(rebuild, holding("h1", "a", "A1") + title("a") + holding("h2", "b", "B1")).holdings == 1
    run(update, title("a"))
    run(update, holding("h3", "a", "A2"))
    assert marks(folder, "a") == ["A1", "A2"]
    reindex(folder, SETTINGS)
    run(update, title("b") + holding("h1", "a", "A1", "d"))
    assert (marks(folder, "a"), marks(folder, "b")) == (["A2"], ["B1"])
    run(update, holding("h3", "b", "B2") + holding("a", "old7", "A3"))
    assert (marks(folder, "a"), marks(folder, "b")) == (["A3"], ["B1", "B2"])
    assert state(folder) == (2, ["a", "b"], [])
