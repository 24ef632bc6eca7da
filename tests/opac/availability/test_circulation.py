import json
import time

import pytest

from opac.availability import circulation, services
from opac.availability.circulation import Circulation
from opac.availability.copies import NOT_FOR_LOAN, LiveCopy

DUE = "2031-03-04"
GOOD = "<GetRecords><record><bibId>1</bibId><items><item><available>1</available></item></items></record></GetRecords>"


def tags(**values):
    return "".join(f"<{name}>{value}</{name}>" for name, value in values.items())


def statuses(system, path, numbers=("1", "2")):
    return [copy.status for copy in Circulation(system.url + path).copies(numbers)["1"]]


def test_koha_get_availability(system):
    said = [("available", ""), ("not available", "Checked out"), ("Non disponible", "Exclu du prêt")]
    said += [("not available", "Available"), ("unknown", ""), ("possibly available", "")]
    items = "".join(tags(item=tags(simpleavailability=tags(availabilitystatus=a, availabilitymsg=b))) for a, b in said)
    system.answer = (
        f'<collection xmlns="urn:x"><record><bibliographic id="1"/>{tags(items=items)}</record></collection>'
    )
    found = statuses(system, "/ilsdi.pl", ["1", "2", "3x", "4 5"])
    assert found == ["available", "on_loan", NOT_FOR_LOAN, "unavailable", "", ""]
    assert system.asked == ["/ilsdi.pl?id=1+2&service=GetAvailability&id_type=bib&language=en"]


def test_an_older_koha_is_no_longer_asked_for_a_language(system):
    item = tags(item=tags(simpleavailability=tags(availabilitystatus="available")))
    answer = tags(collection=tags(record='<bibliographic id="1"/>' + tags(items=item)))
    refusal = tags(GetAvailability=tags(code="IllegalParameter", message="The parameter language is illegal."))
    system.answer = lambda path: refusal if "language" in path else answer
    live = Circulation(system.url + "/ilsdi.pl")
    assert [copy.status for copy in live.copies(["1"])["1"]] == ["available"]
    live.copies(["2"])
    assert ["language" in path for path in system.asked] == [True, False, False]


def test_a_restricted_copy_is_for_use_in_the_library(system):
    rows = [{"item_id": 1, "not_for_loan_status": 0, "restricted_status": flag} for flag in (1, 0, None)]
    system.answer = json.dumps(rows)
    assert statuses(system, "/api/v1") == ["reference", "available", "available"]
    items = "".join(tags(item=tags(notforloan=0, restricted=flag)) for flag in (1, 0))
    system.answer = tags(GetRecords=tags(record=tags(biblionumber=1, items=items)))
    assert statuses(system, "/ilsdi.pl?service=GetRecords") == ["reference", "available"]


def test_a_daia_service_with_an_unknown_delay_is_available(system):
    items = [{"available": [{"service": service, "delay": "unknown"}]} for service in ("loan", "presentation")]
    system.answer = json.dumps({"document": [{"id": "1", "item": items}]})
    assert statuses(system, "/daia") == ["available", "reference"]


def test_koha_get_records_keeps_no_borrower(system):
    rows = [{}, {"onloan": DUE, "cardnumber": "Dupont"}, {"damaged": 1}, {"withdrawn": 1}, {"notforloan": -1}]
    items = "".join(
        tags(item=tags(**{"notforloan": 0} | row)) for row in [*rows, {"notforloan": 2}, {"notforloan": "?"}]
    )
    system.answer = tags(GetRecords=tags(record=tags(biblionumber=1, issues=tags(surname="Dupont"), items=items)))
    out = LiveCopy("unavailable")
    expected = [LiveCopy("available"), LiveCopy("on_loan", DUE), out, out, out, LiveCopy("reference"), LiveCopy("")]
    assert Circulation(system.url + "/ilsdi.pl?service=GetRecords").copies(["1"]) == {"1": expected}


@pytest.mark.parametrize("address", ["/n/ilsdi/", "/n/ilsdi/annecy"])
def test_nanook(system, address):
    rows = [(1, 1, ""), (0, 1, DUE), (0, 1, ""), ("InTransit", 1, ""), ("Novel", 1, ""), (1, 0, "")]
    items = "".join(tags(item=tags(available=a, visible=v, dueDate=d)) for a, v, d in rows)
    system.answer = tags(GetRecords=tags(record=tags(bibId=1, items=items)))
    assert statuses(system, address, ["1", "2", "../x"]) == ["available", "on_loan", *["unavailable"] * 2, ""]
    assert sorted(system.asked) == [f"{address.rstrip('/')}/service/GetRecords/id/{number}" for number in "12"]


def test_biblixnet(system):
    words = ("Disponible", "Sorti", "Bientôt disponible", "Exclu du prêt")
    fields = "".join(f'<datafield tag="995"><subfield code="o">{word}</subfield></datafield>' for word in words)
    system.answer = tags(collection=tags(record=f'<bibliographic id="1">{tags(record=fields)}</bibliographic>'))
    assert statuses(system, "/ws?service=GetRecords") == ["available", "on_loan", "", "reference"]


def test_koha_rest(system):
    rows = [{}, {"checked_out_date": DUE}, {"lost_status": 1}, {"effective_not_for_loan_status": 1}]
    items = [{"item_id": 1, "not_for_loan_status": 0} | row for row in rows] + [{"item_id": 2}]
    system.answer = lambda path: json.dumps(items) if "/api/v1/public/biblios/1/items" in path else (404, {}, "")
    assert statuses(system, "/api/v1") == ["available", "on_loan", "unavailable", "reference", ""]


@pytest.mark.parametrize("several", ["refused", "linked"])
def test_daia_servers_that_take_one_id_at_a_time(system, several):
    loan, read = {"service": "loan"}, {"service": "presentation"}
    items = [{"available": [loan]}, {"available": [read], "unavailable": [loan]}, {"unavailable": [loan]}, {}]
    items.append({"available": [loan | {"delay": "P2W"}], "unavailable": [read | {"expected": DUE}]})

    def answer(path):
        body = json.dumps({"document": [{"id": "urn:x", "requested": path.split("id=")[1][:3], "item": items}]})
        link = {"Link": f'<{system.url}/elsewhere>; rel="next"'}
        return body if "|" not in path else (422, {}, "") if several == "refused" else (200, link, body)

    system.answer = answer
    found = Circulation(system.url + "/daia?id=p:{id}").copies(["1", "2"])
    expected = [
        LiveCopy("available"),
        LiveCopy("reference"),
        LiveCopy("unavailable"),
        LiveCopy(""),
        LiveCopy("on_loan", DUE),
    ]
    assert found == {"1": expected, "2": expected}
    assert all(path.startswith("/daia?") for path in system.asked)


def test_daia_in_xml(system):
    system.answer = (
        '<daia><document id="1"><item><label> R A </label><available service="loan"/></item></document></daia>'
    )
    assert Circulation(system.url).copies(["1"]) == {"1": [LiveCopy("available", call_number="R A")]}


@pytest.mark.parametrize("path", ["/ilsdi", "/api/v1", "/daia"])
@pytest.mark.parametrize(
    "answer",
    [
        (500, {}, GOOD),
        (302, {"Location": "/Dupont"}, GOOD),
        "<Dupont><a></Dupont>",
        '{"Dupont": 1}',
        '<!DOCTYPE GetRecords [<!ENTITY a "Dupont">]>' + GOOD,
        (200, {}, [GOOD, " " * services.POLICY.max_bytes]),
    ],
    ids=["error", "redirect", "broken", "other", "doctype", "huge"],
)
def test_a_wrong_answer_gives_nothing_and_is_not_quoted(system, caplog, path, answer):
    system.answer = answer
    assert Circulation(system.url + path).copies(["1"]) == {}
    assert len(system.asked) == 1
    assert "No live availability" in caplog.text
    assert "Dupont" not in caplog.text


def test_an_answer_that_drips_for_ever_is_cut(system):
    system.answer = 200, {}, iter(lambda: time.sleep(0.01) or " ", None)
    with pytest.raises(services.ServiceError, match="too slow"):
        services.get(system.url, time.monotonic() + 0.2)


def test_answers_are_cached_for_a_while_and_use_no_proxy(system, monkeypatch):
    monkeypatch.setenv("http_proxy", system.url)
    system.answer, live = GOOD, Circulation(system.url + "/ilsdi")
    assert live.copies(["2"]) == {}
    assert live.copies(["1", "2"]) == live.copies(["1"]) == {"1": [LiveCopy("available")]}
    monkeypatch.setattr(circulation, "CACHE_SECONDS", 0)
    live.copies(["1"])
    assert system.asked == [f"/ilsdi/service/GetRecords/id/{number}" for number in "211"]
