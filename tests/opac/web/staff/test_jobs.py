import pytest

from indexer.settings.model import load_settings
from indexer.support.errors import NewerFormat
from opac.web.app import create_app
from opac.web.staff.jobs import Jobs
from tests.opac.web.staff.desk import records, wait_for


def test_a_job_gets_its_settings_and_leaves_no_password(build, tmp_path):
    folder = build(records(3))
    (tmp_path / "own.toml").write_text("opensearch.password = 's3cret'\nbuild.max_shrink_percent = 100")
    (tmp_path / "one.txt").write_text(records(1))
    jobs = Jobs(folder)
    with (tmp_path / "one.txt").open("rb") as stream:
        jobs.start("index", [("one.txt", stream)], load_settings(tmp_path / "own.toml"))
    wait_for(lambda: not jobs.current().active)
    assert jobs.current().state == "done"
    assert [path for path in folder.rglob("*") if path.is_file() and b"s3cret" in path.read_bytes()] == []


def test_the_settings_that_an_earlier_release_copied_are_removed(tmp_path):
    (tmp_path / "job").mkdir()
    for name in ("settings.json", "settings.json.12.new", "log"):
        (tmp_path / "job" / name).write_text("s3cret")
    create_app(tmp_path, load_settings())
    assert [path.name for path in (tmp_path / "job").iterdir()] == ["log"]


def test_the_job_of_a_later_release_is_not_replaced(tmp_path):
    (tmp_path / "job").mkdir()
    (tmp_path / "job/job.json").write_text('{"format": 2}')
    with pytest.raises(NewerFormat, match=r"job\.json"):
        Jobs(tmp_path).start("reindex", [], load_settings())
    assert (tmp_path / "job/job.json").read_text() == '{"format": 2}'
