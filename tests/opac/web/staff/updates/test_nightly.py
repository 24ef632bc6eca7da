"""The harvest that the server runs by itself, against a repository on loopback."""

from datetime import datetime

import msgspec
import pytest
from werkzeug import Response

from indexer.settings import stored
from indexer.settings.model import load_settings
from indexer.support.errors import ConfigError
from opac.web.staff.updates import nightly
from tests.indexer.harvest.conftest import serve, waits  # noqa: F401 (fixtures)
from tests.indexer.harvest.test_harvester import ONE, TWO, Remote, page
from tests.opac.web.staff.desk import records
from tests.opac.web.staff.updates.depot import Depot


@pytest.mark.parametrize(
    ("last", "hour", "now", "is_due"),
    [
        ("01 03:00", 3, "02 02:59", False),
        ("01 03:00", 3, "02 03:00", True),
        ("02 03:00", 3, "02 23:00", False),
        ("01 03:00", 3, "05 14:00", True),  # The server was down.
        ("01 20:00", 3, "02 03:00", True),
        ("02 03:00", 5, "02 12:00", False),  # The hour was moved.
        ("02 03:00", 22, "02 22:00", True),
    ],
)
def test_a_harvest_is_due_once_a_night(tmp_path, last, hour, now, is_due):
    nightly.save(tmp_path, nightly.Night(datetime.fromisoformat(f"2026-03-{last}").timestamp(), ended=True))
    updates = msgspec.structs.replace(load_settings().updates, harvest_url="http://127.0.0.1/oai", harvest_hour=hour)
    assert bool(nightly.due(tmp_path, updates, datetime.fromisoformat(f"2026-03-{now}"))) == is_due


def test_the_server_harvests_once_and_shows_a_failure(serve, build, monkeypatch):  # noqa: F811
    remote = Remote(serve, None)
    remote.script, remote.asked = [page(ONE), Response(status=404), page(TWO)], []
    config = f'[updates]\nharvest_url = "{remote.url}"\nharvest_prefix = "marc"'
    depot = Depot(build(records(1), config=config), monkeypatch)
    depot.kills = 1
    depot.settle()
    assert (len(remote.asked), depot.total()) == (1, 2)
    assert "From the server’s harvest" in depot.get("/staff/history").text

    depot.get("/staff").press("Save these settings", harvest_nightly=[], harvest_hour="5")
    nightly.save(depot.folder, nightly.Night(1e9, ended=True))
    depot.settle()
    assert (len(remote.asked), depot.settings().updates.harvest_hour) == (1, 5)

    depot.press("Save these settings", harvest_nightly="on")
    depot.settle()
    assert len(remote.asked) == 2 and "The last harvest failed" in depot.get("/staff").text
    depot.press("Harvest now")
    assert depot.total() == 3 and "failed" not in depot.get("/staff").text.replace("failed searches", "")


@pytest.mark.parametrize("key", ["updates.harvest_url", "updates.inbox"])
def test_no_page_sets_an_address_or_a_path(tmp_path, key):
    with pytest.raises(ConfigError, match="cannot be set from a page"):
        stored.change(tmp_path, key, "http://127.0.0.1/oai")
