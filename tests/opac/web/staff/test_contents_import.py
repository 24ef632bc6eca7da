import io
import time

from opac.library.accounts import Accounts
from opac.web.site.runner import TICK_SECONDS
from opac.web.staff.contents_import_job import ImportSlot
from tests.indexer.enrichment.conftest import RECORDS, VOLCANS
from tests.indexer.enrichment.test_lookup import answer, serving
from tests.opac.web.staff.desk import Desk, wait_for

PAGE = "/staff/contents-import"
TABLE = b"1. Le magma ..... 7\n2. La lave ..... 21\n"


def outcome(desk):
    wait_for(lambda: not ImportSlot(desk.folder).current().active)
    return desk.get(PAGE).text


def test_a_manager_imports_files_which_are_not_kept(build):
    desk = Desk(build(RECORDS))
    files = [(io.BytesIO(TABLE), "volcans (1).txt"), (io.BytesIO(TABLE), "notes.txt")]
    desk.get(PAGE).press("Import the tables", files=files)
    page = outcome(desk)
    assert "Books that got a table: 1." in page and "notes.txt" in page and str(desk.folder) not in page
    assert desk.total("magma") == 1
    assert not ImportSlot(desk.folder).uploads.exists()


def test_a_cancelled_look_up_publishes_what_it_found(build):
    def slow_server(environ, start_response):
        time.sleep(TICK_SECONDS)  # So that the job tells that this book is done.
        return answer(VOLCANS)(environ, start_response)

    with serving(slow_server) as url:
        desk = Desk(build(RECORDS, config=f'[lookup]\nurl = "{url}"\npause_seconds = 100\n'))
        page = desk.get(PAGE).press("Look up the books")
        wait_for(lambda: ImportSlot(desk.folder).current().done == 1)
        page.press("Cancel the run")
        assert "Still to look up: 1." in outcome(desk)
    assert desk.total("début") == 1


def test_it_is_for_managers(build):
    desk = Desk(build(RECORDS))
    accounts = Accounts(desk.folder)
    accounts.add("bob", "a long enough password")
    accounts.set_role("alice", "judge")
    assert Desk(desk.folder).client.get(PAGE).status_code == 403
