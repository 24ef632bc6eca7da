from urllib.parse import quote

IDS = ["ark:/12148/cb1", "/lead", "trail/", "a//b", "a\\b", "a b", "a/../b", "..", ".", "50%", "a?b#c", "é"]


def test_any_id_has_a_page_and_a_json_record(site, page):
    client = site("\n\n".join(f"001 {id_}\n200 1# $aTitre {n}" for n, id_ in enumerate(IDS)))
    links = page(client, "/search").xpath("//h3/a")
    assert len(links) == len(IDS)
    for link in links:
        assert not {".", ".."} & set(link.get("href").split("/"))
        assert page(client, link.get("href")).findtext(".//h1") == link.text
    for id_ in IDS:
        assert client.get("/api/v1/records/" + quote(id_, safe="")).json["id"] == id_


def test_links_find_exactly_that_heading(site, page):
    client = site(
        "001 a\n200 1# $aUn\n225 2# $aFolio\n500 10 $aRoman de Renart\n606 ## $aChats$xMœurs\n608 ## $aFables\n700 #1 $aRoy$bAnne$4070\n\n"
        "001 b\n200 1# $aDeux\n225 2# $aFolio junior\n606 ## $aChats\n700 #1 $aRoy$bAnne-Marie"
    )
    urls = page(client, "/record/a").xpath("//article//a[contains(@href, 'filter=')]/@href")
    assert {url.split("=")[1].split(":")[0] for url in urls} >= {
        "author",
        "heading",
        "genre",
        "series",
        "title",
    }
    for url in urls:
        assert page(client, url).xpath("//h3/a/text()") == ["Un"], url


def test_a_hidden_title_is_found_but_never_shown(site, page):
    client = site("001 a\n200 1# $aUn\n510 1# $aOne\n517 1# $aZanzibar secret")
    results, record = page(client, "/search?q=zanzibar"), page(client, "/record/a?q=zanzibar")
    assert "Another form of the title" in results.text_content()
    assert "One" in record.text_content()
    assert "secret" not in results.text_content() + record.text_content()


def test_record_text_and_queries_stay_text(site, page):
    text = '<blink x="1">mot 100%s {{7*7}}'
    tags = (
        "200 1# $a",
        "225 2# $a",
        "300 ## $a",
        "330 ## $a",
        "359 2# $b",
        "500 10 $a",
        "606 ## $a",
        "700 #1 $a",
    )
    client = site("001 a\n" + "\n".join(tag + text for tag in tags) + "\n856 4# $ujavascript:alert(1)")
    for url in ("/", "/search?q=mot", "/search?q=" + quote(text), "/record/a?q=mot", "/search/facet/subject"):
        document = page(client, url)
        assert text in document.text_content()
        assert not document.xpath("//blink | //*[@x] | //a[starts-with(@href, 'javascript')]")


def test_long_contents_unfold_only_towards_the_searched_word(site, page):
    fields = [f"359 2# $v{v}" + "".join(f"$bPartie {p}" + "$cChapitre$p1" * 9 for p in range(10)) for v in range(10)]
    client = site("001 a\n200 1# $aSomme\n" + "\n".join(fields) + "$dLicorne$p999")
    contents = page(client, "/record/a?q=licorne").get_element_by_id("contents")
    assert len(contents.xpath(".//*[starts-with(@id, 'toc-')]")) == 1001
    assert contents.xpath(".//nav/a/@href") == ["#toc-1001"]
    assert [d.get("open") for d in contents.get_element_by_id("toc-1001").iterancestors("details")] == [""] * 3
    assert len(contents.xpath(".//details[@open]")) == 4  # and the first volume


def test_the_reserve_link_carries_the_id_and_the_isbn(site, page):
    config = '[library]\nreserve_url = "https://example.org/hold?id={id}&isbn={isbn}"'
    client = site("001 a&b\n010 ## $a978-2-07-036002-4\n200 1# $aUn", config=config)
    assert page(client, "/record/a%26b").xpath("//a[text()='Reserve']/@href") == [
        "https://example.org/hold?id=a%26b&isbn=9782070360024"
    ]


def test_every_sample_record_has_a_page(sample):
    hits = [hit for n in (1, 2, 3) for hit in sample.get(f"/api/v1/search?size=100&page={n}").json["hits"]]
    assert len(hits) > 100
    assert {sample.get("/record/" + quote(hit["id"], safe="")).status_code for hit in hits} == {200}
