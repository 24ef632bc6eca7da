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
