import re

import pytest

RECORDS = """
001 a
010 ## $a2-07-040850-7
200 1# $aLe Horla
517 1# $aHorslà
454 #1 $tInconnu
830 ## $asecret1
856 4# $uhttps://example.org/horla$xsecret2$ksecret3
901 ## $asecret4
995 ## $bCentre$kR MAU$o0$psecret5$usecret6
700 #1 $aMaupassant$bGuy de$4070

001 b
200 1# $aThe Horla
452 #1 $tHorla en gros caractères$y9782070408504
454 #1 $tLe Horla
700 #1 $aMaupassant$bGuy de

001 m
245 10 $aAn English book.
583 ## $asecret7
830 #0 $aPublic series.
"""


@pytest.mark.parametrize(
    "url", ["/record/a", "/marc/a", "/api/v1/records/a", "/record/m", "/marc/m", "/search", "/api/v1/search"]
)
def test_staff_fields_and_hidden_titles_are_on_no_page(site, url):
    response = site(RECORDS).get(url)
    assert response.status_code == 200
    assert "secret" not in response.text and "Horslà" not in response.text


PLANTED = """
001 u
200 1# $aPoésies
299 ## $azqlocal
318 ## $aReliure$pzqaction
463 #1 $12001 $aRecueil$18564 $uhttps://example.org/$xzqembedded$1830  $azqinner
650 ## $azqundefined
852 ## $aBM$jM 1$xzqlocation
995 ## $bA$kR 1$oExclu, zqstatus$nzqdue

001 k
245 10 $aPoems.
363 01 $a1$xzqnumbering
526 0# $aReader$xzqprogram
754 ## $aLyriocampus$xzqtaxon
866 40 $av.1$xzqrun
880 ## $6590-00$azqscript
880 ## $6526-00$xzqpaired
999 ## $aP 1$wLC$lSTACKS$mMAIN$o.STAFF. zqnote
999 ## $azqshadowed$wLC$lSHADOW$mMAIN
CAT ## $azqoperator

LDR 00000nx##a22000003n#4500
001 h
004 k
852 0# $bMAIN$hP 2$xzqholding

001 s
245 10 $aPoems.
100 1# $aZqsuppressed.
650 #0 $aZqsubject.
942 ## $n1
"""


def test_no_public_route_gives_a_marker_planted_in_a_private_place(site):
    client = site(PLANTED)
    asked = ["q=poems", "q=zq", "q=zq*", "format=marcxml", "format=csv"]
    for one in "uks":
        asked += [f"id={one}&format={kind}" for kind in ("marcxml", "ris")]
    special = {
        "/oai": [f"verb=ListRecords&metadataPrefix={prefix}" for prefix in ("oai_dc", "marcxchange")],
        "/sru": [f"operation=searchRetrieve&version=1.2&query={word}" for word in ("poems", "poesies")],
    }
    values = {"record_id": "uks", "name": ["author", "subject", "title"], "page": "1"}
    answered = ""
    for rule in client.application.url_map.iter_rules():
        if "GET" not in rule.methods or rule.rule.startswith(("/static", "/staff", "/lab")):
            continue
        for value in values.get(next(iter(rule.arguments), ""), ["marcxml"]):
            path = re.sub("<[^>]+>", value, rule.rule)
            for query in special.get(path, [""] if "record_id" in rule.arguments else asked):
                text = client.get(f"{path}?{query}").get_data().decode(errors="replace")
                assert not [one for one in re.findall("zq[a-z]+", PLANTED.lower()) if one in text.lower()], path
                answered += text
    assert "Reliure" in answered and "STACKS" in answered and 'status="deleted"' in answered
    assert client.get("/record/s").status_code == 404


def test_staff_fields_are_not_searched(site):
    assert site(RECORDS).get("/api/v1/search?q=secret*").json["total"] == 0


def test_the_marc_view_has_the_public_fields(site, page):
    client = site(RECORDS)
    rows = [" ".join(row.text_content().split()) for row in page(client, "/marc/a").xpath("//tr")]
    assert "995 ## $b Centre $k R MAU $o 0" in rows
    assert "Public series" in client.get("/marc/m").text


def test_related_records_are_links_when_they_are_here(site, page):
    client = site(RECORDS)
    assert page(client, "/record/b").xpath("//a[i]/@href") == ["/record/a", "/record/a"]
    assert page(client, "/record/a").xpath("//a[i]") == []


def test_a_series_comes_in_volume_order(shelf):
    books = shelf(
        "\n\n".join(
            f"001 v{n}\n200 1# $aTitre {n}\n225 2# $aPoche$v{50 - n}\n461 #1 $tSaga$v{v}"
            for n, v in enumerate(["I", "tome 2", "IX", "10"])
        )
    )
    assert books.ids(filter="series:Saga") == ["v0", "v1", "v2", "v3"]
    assert books.ids(filter="series:Poche") == ["v3", "v2", "v1", "v0"]
