"""What all staff forms share, as a browser without JavaScript meets it."""

import io
import sqlite3
import struct
import zlib
from contextlib import closing

import pytest

from indexer.settings.stored import stored
from opac.evaluation.store import LabStore
from opac.library.accounts import Accounts
from opac.search.local.weights import PublishedWeights
from opac.web.site.jobs import Job
from opac.web.staff import pictures
from tests.opac.web.lab.conftest import PASSWORD
from tests.opac.web.staff.desk import Desk, records

APPEARANCE, REFERENCES, ACCOUNTS = "/staff/settings/", "/staff/references", "/staff/settings/accounts"
SAVE = "Save the settings"
COPIES = "001 a\n200 1# $aUn\n995 ## $bMED$kA 1$oZ\n\n001 b\n200 1# $aDeux\n995 ## $bANX$kB 1$oZ\n\n"


def chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


PNG = b"".join(
    [
        pictures.PNG,
        chunk(b"IHDR", struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0)),
        chunk(b"IDAT", zlib.compress(b"\0\0")),
        chunk(b"IEND", b""),
    ]
)
JPEG_WITH_THUMBNAIL = b"\xff\xd8\xff\xe1\x00\x08\xff\xd8\xff\xda\xff\xd9\xff\xda\x00\x02pixels\xff\xd9"


def end_sessions(folder):
    with closing(sqlite3.connect(folder / "accounts.sqlite", isolation_level=None)) as db:
        db.execute("DELETE FROM sessions")


def value(desk, name):
    return desk.page.xpath("//*[@name = $name]", name=name)[0].value


def script_posts(desk, url, **fields):
    token = desk.get("/staff").page.xpath("//input[@name='csrf_token']/@value")[0]
    return desk.client.post(url, data={"csrf_token": token, **fields})


def start_a_run(desk):
    desk.jobs.folder.mkdir(exist_ok=True)
    desk.jobs.write(Job.new("reindex"))


@pytest.fixture
def desk(build):
    return Desk(build(records(2) + COPIES, config="staff.count_failed_searches = true"))


def test_an_earlier_form_stores_only_what_was_edited_in_it(desk):
    earlier = Desk(desk.folder).get(APPEARANCE)
    theirs = {
        "library.name": "Roubaix",
        "colours.band": "#112233",
        "link_label": "Horaires",
        "link_url": "https://a.fr",
    }
    desk.get(APPEARANCE).press(SAVE, **theirs)
    saved = stored(desk.folder)
    earlier.press(SAVE, **{"library.tagline": "Bienvenue"})
    assert len(saved) == 3 and stored(desk.folder) == saved | {"library.tagline": "Bienvenue"}


def test_two_edits_of_one_label_are_told_and_the_second_can_be_saved_again(desk):
    earlier = Desk(desk.folder).get("/staff/settings/labels")
    desk.get("/staff/settings/labels").press("Save the labels", **{"library:MED": "Centre", "library:ANX": "Annexe"})
    assert "“Centre”. Nothing was saved" in earlier.press("Save the labels", **{"library:MED": "Mairie"}).text
    assert (value(earlier, "library:MED"), value(earlier, "library:ANX")) == ("Mairie", "Annexe")
    assert stored(desk.folder)["codes.library"]["MED"] == "Centre"
    earlier.press("Save the labels")
    assert stored(desk.folder)["codes.library"] == {"MED": "Mairie", "ANX": "Annexe"}


def test_a_form_sent_twice_acts_once_and_with_other_values_acts_again(desk):
    page = desk.get("/lab").page
    for name in ("Un", "Un", "Deux"):
        desk.page = page
        desk.press(page.xpath("//form[@action='/lab/sets']//button")[0].text, name=name)
    assert sorted(one.name for one in LabStore(desk.folder).test_sets()) == ["Deux", "Un"]


def test_publishing_the_weights_in_force_adds_nothing_to_undo(desk):
    lab = LabStore(desk.folder)
    lab.add_topic(lab.create_set("Essai").id, "jardin")
    desk.get("/lab/sets/1/weights").press("Try and compare", toc="0")
    for _time in range(2):
        script_posts(desk, "/lab/sets/1/weights/publish", run="2", confirm="on")
    assert len(PublishedWeights(desk.folder).history()) == 1
    assert "cannot be undone" in desk.get("/lab/sets/1/runs/2").press("Delete the run").text and len(lab.runs(1)) == 2
    desk.press("Delete the run")
    assert [run.id for run in lab.runs(1)] == [1]


def test_a_logo_outlasts_an_error_which_saves_nothing(desk):
    typed = {"library.name": "Roubaix", "library.reserve_url": "nowhere"}
    desk.get(APPEARANCE).press(SAVE, 400, logo=(io.BytesIO(PNG), "écu.png"), **typed)
    assert "already chosen: écu.png" in desk.text and not list(desk.folder.glob("site*"))
    desk.press(SAVE, **{"library.reserve_url": ""})
    assert stored(desk.folder)["library.name"] == "Roubaix" and desk.client.get("/theme/logo").data == PNG
    assert PNG not in [path.read_bytes() for path in (desk.folder / "job/forms").iterdir()]


def test_a_truncated_logo_is_refused_and_not_offered_again(desk):
    assert "cut short" in desk.get(APPEARANCE).press(SAVE, 400, logo=(io.BytesIO(PNG[:-5]), "a.png")).text
    assert "already chosen" not in desk.text and stored(desk.folder) == {}


@pytest.mark.parametrize("picture", [PNG, JPEG_WITH_THUMBNAIL], ids=["png", "jpeg"])
def test_a_picture_cut_anywhere_is_not_whole(picture):
    assert [end for end in range(8, len(picture) + 1) if pictures.is_whole(picture[:end])] == [len(picture)]


def test_a_refusal_in_the_lab_comes_back_to_the_filled_form(desk):
    LabStore(desk.folder).create_set("Vide")
    assert "Add a topic first" in desk.get("/lab/sets/1/weights").press("Try and compare", 400, toc="7").text
    assert value(desk, "toc") == "7" and value(desk.get("/lab/sets/1/weights"), "toc") != "7"


@pytest.mark.parametrize("how", ["expired", "cookie lost"])
def test_a_list_outlasts_its_session_and_still_undoes_nothing(desk, how):
    desk.get(REFERENCES)
    end_sessions(desk.folder) if how == "expired" else desk.client.delete_cookie("staff")
    desk.press("Save without applying", entries="Vélos voir Bicyclettes")
    script_posts(Desk(desk.folder), "/staff/searches/reference", q="biclou", field="all", heading="Bicyclettes")
    assert "session had ended" in desk.press("Log in", name="alice", password=PASSWORD).text
    assert value(desk, "entries").strip() == "Vélos voir Bicyclettes"
    assert "Biclou see Bicyclettes" in desk.press("Save without applying", 409).text
    desk.press("Save without applying")
    assert (desk.folder / "references.txt").read_text("utf-8").strip() == "Vélos voir Bicyclettes"


def test_a_kept_form_holds_no_password_and_is_for_its_account_alone(desk):
    Accounts(desk.folder).add("bob", PASSWORD)
    desk.get(ACCOUNTS)
    end_sessions(desk.folder)
    desk.press("Create the account", name="carole", password="très secret!", again="très secret!")
    assert not any(b"secret" in path.read_bytes() for path in (desk.folder / "job/forms").iterdir())
    assert "carole" not in desk.colleague().log_in("bob").get(ACCOUNTS).response.text
    assert "carole" in desk.press("Log in", name="alice", password=PASSWORD).response.text


def test_during_a_run_a_meaning_is_said_to_be_saved_and_to_wait(desk):
    field = desk.get("/staff/settings/labels").page.xpath("//select[starts-with(@name, 'status:')]/@name")[0]
    start_a_run(desk)
    assert "Saved, but not applied yet" in desk.press("Save the labels", **{field: "on_loan"}).text
    assert value(desk, field) == "on_loan" and "saved but not applied" in desk.text
    for url in ("/staff", "/staff/settings/labels", "/staff/settings/vocabularies"):
        offered = desk.get(url).page.xpath("//main//form[contains(@action, 'staff/')]//button")
        starting_no_run = ["Save these settings"] if url == "/staff" else []
        assert offered and [button.text for button in offered if button.get("disabled") is None] == starting_no_run, url


def test_a_judge_is_offered_nothing_that_is_refused_and_changes_their_password(desk):
    Accounts(desk.folder).add("bob", PASSWORD, "judge")
    judge, elsewhere = desk.colleague().log_in("bob"), desk.colleague().log_in("bob")
    desk.search("q=biclou")
    start_a_run(desk)
    for url in ("/staff", "/staff/progress", REFERENCES, "/staff/searches"):
        assert judge.get(url).page.xpath("//main//button") == [], url
    new = {"current": PASSWORD, "password": "un autre mot", "again": "un autre mot"}
    assert "differ" in judge.get("/staff/password").press("Change the password", **new | {"again": "x"}).text
    assert "is wrong" in judge.press("Change the password", **new | {"current": "x"}).text
    assert "is changed" in judge.press("Change the password", **new).text and judge.url == "/staff/password?"
    assert elsewhere.get("/lab").url.startswith("/staff/login")
    elsewhere.log_in("bob", "un autre mot")
    assert Accounts(desk.folder).roles()["bob"] == "judge"


def test_judging_many_records_at_once_asks_first(desk):
    lab = LabStore(desk.folder)
    topic = lab.add_topic(lab.create_set("Essai").id, "jardin")
    url = f"/lab/sets/1/topic?topic={topic.id}"
    assert (
        "Mark 2 unjudged records as relevant?"
        in desk.get(url).press("Mark them as relevant", heading="Bicyclettes").text
    )
    assert "Mark 2 unjudged" in desk.follow("No, go back").press("Mark the rest as not relevant").text
    assert lab.judgments(1) == []
    desk.press("Mark the rest as not relevant")
    assert [one.grade for one in lab.judgments(1)] == [0, 0]


def test_a_script_is_asked_nothing(desk):
    script_posts(desk, f"{ACCOUNTS}/add", name="bob", password=PASSWORD, role="judge")
    assert Accounts(desk.folder).names() == ["alice", "bob"]
    assert script_posts(desk, f"{ACCOUNTS}/remove", name="bob").status_code == 303
    assert Accounts(desk.folder).names() == ["alice"]


def test_a_script_turns_a_failed_search_into_a_line_of_the_list(desk):
    for query in ("biclou", "mer voir aussi"):
        desk.search(f"q={query}")
        response = script_posts(desk, "/staff/searches/reference", q=query, field="all", heading="Bicyclettes")
        assert (response.status_code, response.location) == (303, "/staff/searches")
    assert (desk.folder / "references.txt").read_text("utf-8") == "Biclou see Bicyclettes\n"
    assert "would not be understood" in desk.get("/staff/searches").text and "biclou" not in desk.text


def test_a_reference_to_a_heading_that_no_record_has_is_flagged(desk):
    lines = ["Vélos voir Bicyclettes", "Biclous voir Vélos", "Autos voir Voitures", "Trains (employé pour TGV)"]
    desk.get(REFERENCES).press("Save without applying", entries="\n".join(lines))
    flagged = [item.text_content() for item in desk.page.xpath("//*[@data-kind='warning']//li")]
    assert flagged == [
        "references.txt, line 3 · No record has the heading “Voitures”.",
        "references.txt, line 4 · No record has the heading “Trains”.",
    ]
