import pytest

from indexer.engine import open_store
from indexer.generations.changes.update import update
from indexer.generations.state.unindexed import stored_source
from indexer.settings.model import load_settings


@pytest.mark.parametrize("fields", ["995 ## $fB12$kR ZOL", "200 1# $fÉmile Zola", "200 1# $a  $eroman\n330 ## $aMine"])
def test_a_change_with_no_title_is_held_back_and_the_others_go_through(build, tmp_path, fields):
    folder = build("001 a\n200 1# $aGerminal\n\n001 untitled\n330 ## $aUn résumé")
    settings = load_settings(folder.parent / "config.toml")
    changes = "".join(f"001 {record_id}\n{fields}\n\n" for record_id in ("a", "untitled", "new"))
    (tmp_path / "changes.txt").write_text(changes, "utf-8")
    report = update(folder, [tmp_path / "changes.txt"], settings)
    assert (report.read, report.rejected, report.replaced, report.indexed) == (3, 1, 1, 1)
    assert report.warning_groups[0].label == "Changes held back"
    assert report.rejections[0].endswith(
        "[a]: this change has no title, and would wipe out the description of “Germinal”"
    )
    assert stored_source(open_store(folder, settings).open(), "a").fields[-1][1].endswith("Germinal")
