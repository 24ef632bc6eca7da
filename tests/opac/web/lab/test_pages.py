"""The lab without JavaScript."""

from io import BytesIO

import pytest

from opac.evaluation.model import Judgment, Topic
from opac.evaluation.store import LabStore

SET = "/lab/sets/1"
JUDGE = f"{SET}/topic?topic=1"


@pytest.fixture
def store(librarian):
    """“compost” finds r1, r3 and r4 in that order, and misses r2. The wider search puts r4 before r3."""
    store, grades = LabStore(librarian.folder), {"r1": 3, "r2": 2, "r3": 0, "r4": 1}
    judgments = [Judgment("1", record, grade) for record, grade in grades.items()]
    store.create_set("Jardin", topics=[Topic("1", "compost")], judgments=judgments)
    return store


def grades(store, set_id=1):
    return {one.record: one.grade for one in store.judgments(set_id)}


def found(librarian):
    """What a patron reads."""
    return librarian.client.get("/search?q=compost").text


def row(librarian, heading):
    (cells,) = librarian.page.xpath("//tbody/tr[starts-with(normalize-space(th), $heading)]", heading=heading)
    return [cell.text_content().strip() for cell in cells.findall("td")]


def test_every_address_needs_a_login_and_every_change_a_token(librarian, store):
    stranger, routes = librarian.colleague(), librarian.client.application.url_map
    rules = [rule for rule in routes.iter_rules() if rule.rule.startswith("/lab")]
    assert rules
    for rule in rules:
        values = {
            "set_id": 1,
            "task_id": "a",
            "run_id": 1,
            "kind": "ranking" if "run_id" in rule.arguments else "topics",
        }
        url, method = rule.build(values, append_unknown=False)[1], "POST" if "POST" in rule.methods else "GET"
        assert stranger.client.open(url, method=method).location.startswith("/staff/login")
        if method == "POST":
            assert "This form has expired" in librarian.client.post(url).text


def test_judging_through_plain_forms(librarian):
    librarian.get("/lab").press("Create the test set", name="Jardin").press("Add and judge", query="compost")
    assert "Left to judge: 3 / 3" in librarian.text
    assert "Left to judge: 2 / 3" in librarian.press("3 Essential").text
    librarian.press("Find the record", q="r2").press("2 Relevant")
    assert librarian.page.xpath("//button[@aria-pressed='true']/@value") == ["2"]
    store = LabStore(librarian.folder)
    assert [(one.record, one.grade, one.judge) for one in store.judgments(1)] == [
        ("r1", 3, "alice"),
        ("r2", 2, "alice"),
    ]
    assert "Left to judge: 3 / 4" in librarian.get(JUDGE).press("Unjudge").text


def test_a_heading_gives_its_records_and_overrules_no_judgment(librarian, store):
    store.unjudge(1, "1", "r2")
    assert "1 record marked" in librarian.get(JUDGE).press("Mark them as relevant", heading="Déchets organiques").text
    assert grades(store) == {"r1": 3, "r2": 2, "r3": 0, "r4": 1}
    assert "No record has the heading" in librarian.press("Mark them as relevant", 400, heading="Zèbres").text


def test_a_run_shows_its_measures_and_explains_silence_and_noise(librarian, store):
    librarian.get(SET).press("Run the searches")
    assert row(librarian, "compost")[:8] == ["3", "3", "2", "0", "67%", "67%", "0.667", "0.200"]
    librarian.follow("compost")
    silence, noise = (librarian.page.get_element_by_id(name).text_content() for name in ("silence", "noise"))
    assert "Recycler ses épluchures" in silence
    assert "A reference from “compost” to “Déchets organiques”" in silence
    assert "Let in by: Summary." in noise


def test_the_worth_of_contents(librarian, store):
    librarian.get(f"{SET}/access-points").press("Measure the access points")
    assert row(librarian, "Tables of contents")[:2] == ["1", "0.333−0.333"]


def test_weights_reach_patrons_only_when_published_and_can_be_undone(librarian, store):
    librarian.get(f"{SET}/weights").press("Try and compare", toc="0")
    assert [cell.partition("Records")[0] for cell in row(librarian, "compost")] == ["0.556", "0.333", "−0.222"]
    assert "Jardiner sans effort" in found(librarian)
    assert "MAP 0.556 → 0.333" in librarian.press("Publish to the public catalogue").text
    assert "MAP 0.667 → 0.333" in librarian.text.partition("The wider search")[2]
    assert "Jardiner sans effort" in found(librarian)
    librarian.press("Publish all the same")
    assert "Jardiner sans effort" not in found(librarian.colleague())
    stale = librarian.colleague().log_in().get(f"{SET}/weights")
    librarian.press("Undo the last publication")
    assert "Jardiner sans effort" in found(librarian)
    assert "have changed since" in stale.press("Undo the last publication", 400).text


@pytest.mark.parametrize("weight", ["", "abc", "-1", "nan", "1e99"])
def test_a_bad_weight_saves_no_run(librarian, store, weight):
    librarian.get(f"{SET}/weights").press("Try and compare", 400, title=weight)
    assert store.runs(1) == []


def test_tuning_needs_topics_and_advises_against_no_gain(librarian, store):
    assert "at least 5 topics" in librarian.get(f"{SET}/weights").press("Propose weights", 400).text
    store.put(1, [Topic(name, "compost") for name in "abcd"], [Judgment(name, "r1", 1) for name in "abcd"])
    assert "No convincing gain" in librarian.get(f"{SET}/weights").press("Propose weights").text


@pytest.mark.parametrize("form", ["csv", "xlsx", "trec"])
def test_exports_are_imported_back(librarian, store, form):
    librarian.get(SET).press("Run the searches")
    store.create_set("Copie")
    for kind, path in (
        ("topics", "export/topics"),
        ("judgments", "export/judgments"),
        ("run", "runs/1/export/ranking"),
    ):
        data = librarian.client.get(f"{SET}/{path}?format={form}").data
        librarian.get("/lab/sets/2/files").press("Import", kind=kind, file=(BytesIO(data), f"file.{form}"))
    assert grades(store, 2) == grades(store)
    assert store.runs(2)[0].measures == store.runs(1)[0].measures


def test_a_bad_file_is_refused_whole_with_its_line(librarian, store):
    file = BytesIO(b"1 0 r1 0\n1 0 r2 beaucoup\n"), "qrels.txt"
    assert "line 2" in librarian.get(f"{SET}/files").press("Import", 400, kind="judgments", file=file).text
    assert grades(store)["r1"] == 3


def test_odd_topics_and_gone_records_stay_text(librarian, store):
    store.put(1, [Topic("../é&#", "<img src=x>")], [Judgment("../é&#", "old", 7, title="<img src=y>")])
    assert "Its judgment is kept" in librarian.get(SET).follow("<img src=x>").text
    assert "<img" not in librarian.response.text
    assert "not in the catalogue" in librarian.follow("Silence and noise").text
    assert "<img" not in librarian.response.text


def test_pages_work_before_anything_is_judged(librarian):
    librarian.get("/lab").press("Create the test set", name="Vide")
    for tab in ("Runs", "Access points", "Weights", "Import and export", "Topics"):
        librarian.follow(tab)
    assert "No search found anything" in librarian.press("Add and judge", query="zzzz").text
    assert "Nothing can be measured" in librarian.follow("Weights").press("Try and compare").text


def test_editing_keeps_judgments_and_deleting_needs_confirmation(librarian, store):
    librarian.get(JUDGE).press("Save", query="épluchures").press("Delete the topic", 400)
    assert (store.topic(1, "1").query, len(grades(store))) == ("épluchures", 4)
    librarian.get(JUDGE).press("Delete the topic", confirm="on").press("Delete the test set", confirm="on")
    assert store.test_sets() == []


@pytest.mark.parametrize(
    ("url", "status"),
    [
        ("/lab/sets/9", 404),
        (f"{SET}/topic", 404),
        (f"{SET}/runs/9", 404),
        (f"{SET}/compare", 400),
        (f"{JUDGE}&depth=x", 400),
    ],
)
def test_bad_addresses_are_explained(librarian, store, url, status):
    assert librarian.get(url, status).page.xpath("//main//h1")
