from tests.opac.web.staff.desk import Desk, records, wait_for


def test_staff_switch_meaning_on_mend_it_and_switch_it_off(build):
    desk = Desk(build(records(3)))
    assert "finished" in desk.get("/staff").press("Switch on").outcome()
    assert "Search by meaning is on." in desk.get("/staff").text
    (vectors := next(desk.folder.glob("meaning/*.vectors"))).unlink()
    assert "needs attention" in desk.get("/staff").text and vectors.name in desk.text
    assert desk.total("jardin") == 3
    assert "finished" in desk.press("Make the vectors now").outcome() and vectors.exists()
    assert "Search by meaning is off." in desk.get("/staff").press("Switch off").text
    assert not vectors.exists()


def test_an_import_cancelled_during_its_vectors_says_that_it_is_live(build):
    desk = Desk(build(records(3)))
    (desk.folder / "meaning.json").write_text('{"on": true, "format": 1}')
    desk.upload(records(3000), kind="index")
    wait_for(lambda: desk.jobs.current().stage == "embedding")
    assert "Making the vectors" in desk.get("/staff/progress").text
    assert "Search by words is up to date" in desk.press("Cancel the run").outcome()
    assert "has not changed" not in desk.text
    assert desk.total() == 3000 and "no vectors yet" in desk.get("/staff").text
    desk.press("Switch off")


def test_a_missing_model_fails_the_switch_with_its_cause(build):
    desk = Desk(build(records(3), config='[meaning]\nmodel = "./nowhere"'))
    assert "nowhere/config.json is missing" in desk.get("/staff").press("Switch on").outcome()
    assert "out of order" in desk.get("/staff").text and desk.total("jardin") == 3
