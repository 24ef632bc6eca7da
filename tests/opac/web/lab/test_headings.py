"""Figures with no judging, and with little."""

from playwright.sync_api import expect

from opac.evaluation.store import LabStore
from tests.opac.web.lab.test_journey import audit, create_topic, go, lab  # noqa: F401


def test_one_button_gives_a_recall_and_the_kept_set_stays_blind(lab, visitor):  # noqa: F811
    go(lab, "Mesurer d’après les vedettes")
    expect(lab.locator(".figures > div").first).to_contain_text("Rappel50", timeout=60_000)
    expect(lab.get_by_role("row", name="Déchets organiques")).to_contain_text("0 / 2")
    expect(lab.locator("main")).to_contain_text("Cette précision est un minimum")
    audit(lab)
    go(lab, "Garder le jeu de test")
    go(lab, "Déchets organiques", "link")
    expect(lab.locator("#so-far")).to_contain_text("Rappel 0 % (0/2)")
    lab.locator(".candidate", has_text="Jardiner").locator("button[value='0']").click()
    expect(lab.locator("#so-far")).to_contain_text("(0/1)")
    lab.get_by_text("Modifier la question").click()
    go(lab, "Enregistrer")
    assert all(topic.blind for topic in LabStore(visitor.folder).topics(1))
    lab.goto("/lab")
    go(lab, "Dernier résultat", "link")
    go(lab, "Garder le jeu de test")
    assert [one.name for one in LabStore(visitor.folder).test_sets()] == ["Vedettes matière", "Vedettes matière (2)"]


def test_one_grade_gives_a_figure_and_one_action_judges_the_rest(lab, visitor):  # noqa: F811
    create_topic(lab)
    expect(lab.locator("#so-far")).to_contain_text("dès la première notice")
    lab.keyboard.press("3")
    expect(lab.locator("#so-far")).to_contain_text("(1/1)")
    lab.keyboard.press("2")
    go(lab, "Marquer le reste non pertinent")
    expect(lab.locator("#unjudged")).to_have_text("0")
    assert {one.record: one.grade for one in LabStore(visitor.folder).judgments(1)} == {"r1": 3, "r3": 2, "r4": 0}


def test_a_result_that_was_replaced_is_not_kept_in_its_name(librarian):
    librarian.get("/lab").press("Measure from the headings")
    librarian.press("Keep the test set", 404, seed="2")
    assert LabStore(librarian.folder).test_sets() == []


def test_weights_are_not_tuned_on_topics_that_hide_the_headings(librarian):
    librarian.get("/lab").press("Measure from the headings")
    librarian.press("Keep the test set")
    assert "Tune on another test set" in librarian.get("/lab/sets/1/weights").press("Propose weights", 400).text
