import io
import re
import threading
from contextlib import contextmanager

import pytest
from msgspec.structs import replace
from werkzeug import Request, Response
from werkzeug.serving import make_server

from indexer.settings.stored import stored
from indexer.support.resources import TEMPLATES
from indexer.vocabulary.presets import presets
from opac.web.site.colours import SHIPPED
from opac.web.staff.jobs import Jobs
from opac.web.staff.runner import Import
from tests.indexer.harvest.test_authorities import CATS, oai
from tests.opac.web.staff.desk import Desk

RECORDS = """
001 a
010 ## $a2-07-036822-X
200 1# $aFélix
606 ## $aChats
995 ## $bMED$eMED3I$kA 1$oZ
995 ## $bMED$eMED1A$kA 2$o0

001 b
200 1# $aMédor
995 ## $bBUS$eMED3I$kB 1$oZ$21
"""
LOGO = b'<svg xmlns="http://www.w3.org/2000/svg"><script>document.documentElement.id = "ran"</script></svg>'
SETTINGS, LABELS = "/staff/settings/", "/staff/settings/labels"


@contextmanager
def on_loopback(application):
    running = make_server("127.0.0.1", 0, application, threaded=True)
    threading.Thread(target=running.serve_forever, args=(0.05,), daemon=True).start()
    try:
        yield f"http://127.0.0.1:{running.port}"
    finally:
        running.shutdown()
        running.server_close()


@pytest.fixture
def desk(build):
    return Desk(build(RECORDS))


def save(desk, values, status=200):
    assert ("Saved." in desk.get(SETTINGS).press("Save the settings", status, **values).text) == (status == 200)
    return desk


def test_another_worker_shows_a_change_at_its_next_request(desk):
    other = desk.colleague().client
    before = other.get("/api/v1/search")
    values = {
        "library.name": "Port <b>",
        "library.reserve_url": "https://example.org/r/{id}",
        "colours.band": "#5b1f3a",
        "link_label": ["Hours", ""],
        "link_url": ["https://example.org/hours", ""],
        "logo": (io.BytesIO(LOGO), "logo.png"),
    }
    save(desk, values).get(LABELS).press("Save the labels", **{"library:MED": "Centre", "location:MED3I": "100% Attic"})
    page = other.get("/record/a").text
    for text in ("Port &lt;b&gt;", "https://example.org/r/a", "https://example.org/hours", "Centre", "100% Attic"):
        assert text in page
    css, logo = (other.get(url) for url in re.findall(r'"(/theme/[^"]+)"', page))
    assert "#5b1f3a" in css.text and "--accent" not in css.text
    assert (logo.data, logo.mimetype) == (LOGO, "image/svg+xml")
    after = other.get("/api/v1/search", headers={"If-None-Match": before.headers["ETag"]})
    assert after.status_code == 200 and "Centre" in after.text
    save(desk, {"remove_logo": "on", "shipped_colours": "on"})
    assert "/theme/" not in other.get("/").text and not list(desk.folder.glob("site-logo*"))


def test_the_colour_fields_start_from_the_shipped_colours():
    tokens = (TEMPLATES / "static/css/tokens.css").read_text("utf-8")
    assert {name: re.search(rf"--{name}: (\S+);", tokens)[1] for name in SHIPPED} == SHIPPED


def test_a_refused_form_says_why_keeps_what_was_typed_and_stores_nothing(desk):
    for values, cause in [
        ({"library.reserve_url": "example.org"}, "must begin with https://"),
        ({"link_label": "Hours", "link_url": "javascript:void(0)"}, "Link 1 needs"),
        ({"library.tagline": "x" * 201}, "too long"),
        ({"logo": (io.BytesIO(b"<html><script/></html>"), "logo.svg")}, "logo.svg is not"),
        ({"logo": (io.BytesIO(b"\xff\xd8\xff" + bytes(1 << 20)), "big.jpg")}, "big.jpg is not"),
    ]:
        assert cause in save(desk, {"library.name": "Port", **values}, 400).text
        assert desk.page.xpath("//input[@name='library.name']/@value") == ["Port"]
        assert not list(desk.folder.glob("site*"))


def test_the_page_says_where_the_config_wins(build):
    desk = Desk(build(RECORDS, config='[library]\nname = "File"\n[codes]\nlibrary.MED = "Centre"'))
    for url, name in ((SETTINGS, "library.name"), (LABELS, "library:MED")):
        assert desk.get(url).page.xpath("//main//*[@disabled]/@name") == [name]
        assert desk.text.count("wins over this page") == 1
    save(desk, {"library.name": "Page"})
    assert "library.name" not in stored(desk.folder) and "File" in desk.client.get("/").text


def test_codes_are_counted_and_a_status_is_given_its_meaning(desk):
    rows = [" ".join(cell.text_content().split()) for cell in desk.get(LABELS).page.xpath("//tbody//th")]
    assert rows == [
        *("MED 2 copies", "BUS 1 copy", "MED3I 2 copies", "MED1A 1 copy", "Available 1 copy", "Unavailable 1 copy"),
        *("“Z” in subfield $o 1 copy", "“0” in subfield $o 1 copy", "“1” in subfield $2 1 copy"),
    ]
    desk.press("Save the labels", **{"status:unimarc/koha/o/Z": "reference", "availability:reference": "Ask us"})
    assert "finished" in desk.outcome() and "Reindexing is needed" not in desk.get("/staff").text
    assert "Ask us" in desk.get("/record/a").text
    assert "Ask us" not in desk.get("/record/b").text  # It is lost, whatever its other code.
    assert desk.get(LABELS).page.forms[-1].fields["status:unimarc/koha/o/Z"] == "reference"


@pytest.mark.parametrize(
    ("source", "address", "allowed"),
    [
        ("", None, None),
        (
            "bnf",
            "https://openapi.bnf.fr/couverture/image/image/recupererImage?EAN=9782070368228&couverture=1",
            "'self' https://openapi.bnf.fr",
        ),
        (
            "openlibrary",
            "https://covers.openlibrary.org/b/isbn/9782070368228-M.jpg?default=false",
            "'self' https://covers.openlibrary.org https://archive.org https://*.archive.org",
        ),
    ],
)
def test_covers_come_from_the_chosen_source_alone(desk, source, address, allowed):
    assert "IP address" in save(desk, {"covers.source": source} if source else {}).text
    page = desk.get("/record/a").page
    assert page.xpath("//div[@class='jacket']/img/@src") == ([address] if address else [])
    policy = dict(part.split(" ", 1) for part in desk.response.headers["Content-Security-Policy"].split("; "))
    assert policy.get("img-src") == allowed
    assert ("Source of the covers" in page.text_content()) == bool(source)


def test_a_vocabulary_is_removed_and_the_others_stay(build):
    desk = Desk(build(RECORDS, ["Matous voir Chats", "Minets voir Chats"]))
    assert (desk.total("matous"), desk.total("minets")) == (1, 1)
    desk.get("/staff/settings/vocabularies").press("Remove and reindex").press("Remove and reindex")
    assert "finished" in desk.outcome() and (desk.total("matous"), desk.total("minets")) == (0, 1)
    desk.get("/staff/settings/vocabularies").press("Remove and reindex").press("Remove and reindex")
    assert "finished" in desk.outcome() and desk.total("minets") == 0


def test_rameau_comes_from_the_address_of_its_preset(desk, monkeypatch):
    @Request.application
    def idref(request):
        verb = request.args["verb"]
        return Response(oai(f"<{verb}>{CATS if verb == 'ListRecords' else ''}</{verb}>"))

    # In this process, where the preset can be made to point at loopback.
    monkeypatch.setattr(Jobs, "_spawn", lambda jobs, job, settings: Import(jobs, job, settings).work())
    with on_loopback(idref) as url:
        monkeypatch.setitem(presets(), "rameau", replace(presets()["rameau"], url=url, sets=("j",)))
        desk.get("/staff/settings/vocabularies").press("Download RAMEAU", address="http://127.0.0.1:1/")
    assert desk.total("matous") == 1 and "Update RAMEAU" in desk.get("/staff/settings/vocabularies").text
