import threading

import pytest
from playwright.sync_api import expect
from werkzeug.serving import make_server

from indexer.settings.stored import stored
from opac.evaluation.store import LabStore
from tests.opac.web.lab.conftest import PASSWORD
from tests.opac.web.site.test_forms import APPEARANCE, PNG, end_sessions
from tests.opac.web.staff.desk import Desk, records, wait_for
from tests.opac.web.staff.test_journey import audit_on_a_phone


@pytest.fixture
def desk(build):
    return Desk(build(records(2)))


@pytest.fixture
def server(desk):
    running = make_server("127.0.0.1", 0, desk.client.application, threaded=True)
    threading.Thread(target=running.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{running.port}"
    running.shutdown()
    running.server_close()


def log_in(page):
    page.fill("[name=name]", "alice")
    page.fill("[name=password]", PASSWORD)
    page.get_by_role("button", name="Se connecter").click()
    expect(
        page.get_by_role("button", name="Menu").or_(page.get_by_role("link", name="Mon mot de passe"))
    ).to_be_visible()


def opened(tab, url):
    page = tab(360)
    page.goto(url)
    log_in(page)
    return page


def save(page):
    page.locator("main form > button").click()


def test_a_stale_form_undoes_nothing(tab, desk):
    earlier, later = opened(tab, APPEARANCE), opened(tab, APPEARANCE)
    later.fill("[name='library.name']", "Roubaix")
    later.fill("[name='colours.band']", "#112233")
    later.locator("[name=link_label]").first.fill("Horaires")
    later.locator("[name=link_url]").first.fill("https://example.org/")
    save(later)
    expect(later.get_by_role("status")).to_be_visible()
    theirs = stored(desk.folder)
    earlier.fill("[name='library.tagline']", "Bienvenue")
    save(earlier)
    expect(earlier.locator("[name='library.name']")).to_have_value("Roubaix")
    assert len(theirs) == 3 and stored(desk.folder) == theirs | {"library.tagline": "Bienvenue"}


def test_a_double_click_acts_once(tab, desk, monkeypatch):
    page, sent, create = opened(tab, "/lab"), [], LabStore.create_set

    def after_the_second_click(*arguments):
        wait_for(lambda: len(sent) == 2)
        return create(*arguments)

    def counting(environ, start_response, answer=desk.client.application.wsgi_app):
        if environ["REQUEST_METHOD"] == "POST":
            sent.append(environ["PATH_INFO"])
        return answer(environ, start_response)

    monkeypatch.setattr(LabStore, "create_set", after_the_second_click)
    monkeypatch.setattr(desk.client.application, "wsgi_app", counting)
    page.fill("[name=name]", "Essai")
    # Playwright's own clicks would wait for the first answer.
    page.locator("form[action='/lab/sets'] button").evaluate("b => { b.click(); setTimeout(() => b.click(), 500); }")
    expect(page.locator(".lab-head")).to_contain_text("Essai", timeout=60_000)
    assert len(sent) == 2 and [one.name for one in LabStore(desk.folder).test_sets()] == ["Essai"]


def test_what_was_typed_and_chosen_outlasts_the_session(tab, desk):
    page = opened(tab, APPEARANCE)
    page.fill("[name='library.name']", "Médiathèque <b> & Cie")
    page.set_input_files("[name=logo]", {"name": "écu.png", "mimeType": "image/png", "buffer": PNG})
    end_sessions(desk.folder)
    save(page)
    expect(page.get_by_text("Votre session a pris fin")).to_be_visible()
    log_in(page)
    expect(page.get_by_label("déjà choisi : écu.png")).to_be_checked()
    audit_on_a_phone(page)
    assert stored(desk.folder) == {}
    save(page)
    expect(page.get_by_role("status")).to_be_visible()
    assert stored(desk.folder) == {"library.name": "Médiathèque <b> & Cie", "library.logo": "site-logo.png"}


def test_emptying_the_list_asks_first(tab, desk):
    (path := desk.folder / "references.txt").write_text("Vélos voir Bicyclettes\n", "utf-8")
    page = opened(tab, "/staff/references")
    page.fill("[name=entries]", "")
    page.get_by_role("button", name="sans appliquer").click()
    expect(page.get_by_role("heading", name="Confirmez-vous")).to_be_visible()
    audit_on_a_phone(page)
    assert path.exists()
    page.get_by_role("button", name="Vider la liste").click()
    expect(page.get_by_role("status")).to_be_visible()
    assert not path.exists()
