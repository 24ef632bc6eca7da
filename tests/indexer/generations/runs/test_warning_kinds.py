import tomllib

from indexer.generations.runs.report import MAX_WARNINGS, Report
from indexer.support.notices import message_table, notice
from indexer.support.resources import CONFIG


def test_every_role_of_a_column_has_a_label():
    roles = tomllib.loads((CONFIG / "columns.toml").read_text("utf-8"))["headers"]
    assert message_table("columns").keys() == roles.keys()


def test_counts_go_on_past_the_warnings_kept():
    report = Report()
    for number in range(MAX_WARNINGS + 7):
        report.warn(f"record {number}", notice("no_title"))
    report.reject("last", notice("no_title"))
    report.warn("", "something new")
    assert [(group.kind, group.count, group.examples[0]) for group in report.warning_groups] == [
        ("rejected", 1, "last: rejected: the record has no title"),
        ("no_title", MAX_WARNINGS + 7, "record 0: the record has no title"),
        ("other", 1, "something new"),
    ]
    assert len(report.warnings) == MAX_WARNINGS


def test_a_text_that_reads_like_a_known_warning_is_not_taken_for_it():
    report = Report()
    report.warn("", str(notice("no_title")))
    assert [group.kind for group in report.warning_groups] == ["other"]


def test_an_earlier_step_brings_its_counts_and_groups():
    earlier, report = Report(), Report()
    earlier.reject("first", notice("no_title"))
    report.reject("second", notice("no_title"))
    report.include(earlier)
    assert (report.read, report.rejected, report.warning_count, len(report.rejections)) == (2, 2, 2, 2)
    assert [(group.kind, group.count, group.examples) for group in report.warning_groups] == [
        ("rejected", 2, report.warnings)
    ]
