import msgspec
import pytest

from indexer.generations.changes.rebuild import rebuild
from indexer.generations.runs import history
from indexer.generations.runs.report import Report
from indexer.settings.model import load_settings
from indexer.support.errors import InputError
from indexer.support.i18n import speaking
from indexer.support.notices import notice, on_pages


def run_in_french(tmp_path, text):
    (tmp_path / "export.txt").write_text(text, "utf-8")
    with speaking("fr"):
        return rebuild(tmp_path / "catalogue", [tmp_path / "export.txt"], load_settings())


def test_a_run_is_worded_for_whoever_reads_the_log(tmp_path):
    report = run_in_french(tmp_path, "001 a\n200 1# $aUn\n\n001 bare\n")
    assert "« opac update" in report.warnings[0] and "messages" not in msgspec.to_builtins(report)
    (entry,) = history.entries(tmp_path / "catalogue")
    with on_pages():
        shown = entry.worded().report
    where = f"{tmp_path / 'export.txt'}, record 2 (line 4) [bare]: "
    assert (
        shown.warnings == shown.warning_groups[0].examples == [f"{where}rejected: {shown.rejections[0][len(where) :]}"]
    )
    assert "export it marked as deleted" in shown.rejections[0]


def test_an_error_keeps_the_language_of_its_run_but_the_log_does_not(tmp_path):
    with pytest.raises(InputError, match=r"« opac update") as raised:
        run_in_french(tmp_path, "a1\nb2\nc3\n")
    assert raised.value.args == (str(raised.value),)
    with on_pages():
        assert history.entries(tmp_path / "catalogue")[0].worded().error.endswith("the whole catalogue without them")


def test_a_kind_of_a_later_release_is_shown_as_it_was_written(tmp_path):
    entry = history.LoggedRun("20300101T000000.000000", "index", [], Report())
    with speaking("fr"):
        entry.report.warn("", notice("no_title"))
    entry.report.messages.warnings[0] = notice("not_invented_yet")
    history.record(tmp_path, entry)
    assert history.entries(tmp_path)[0].worded().report.warnings == ["la notice n’a pas de titre"]
