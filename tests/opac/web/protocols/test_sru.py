import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from indexer.settings.model import load_settings
from opac.search.request.declarations import FIELDS
from opac.web.app import create_app

RECORDS = """
001 a
010    $a 2-07-036002-4
101 0  $a fre
200 1  $a Le jardin des plantes $e une histoire
210    $c Gallimard $d 1990
225 2  $a Folio
359 2  $b Les serres tropicales $p 12
517 1  $a Titre caché
606    $a Jardins $x Histoire
700  1 $a Durand $b Anne
830    $a Note interne

001 b/2
101 0  $a eng
200 1  $a Plantes & <jardins> ?
210    $c Seuil $d 2005
606    $a Botanique
700  1 $a Martin $b Paul
702  1 $a Durand $b Anne

001 c
101 0  $a fre
200 1  $a 20 recettes du potager
210    $c Seuil $d 2020
606    $a Cuisine
700  1 $a Zola $b Émile

001 d
200 1  $a Sans date
"""
SRW, OASIS = "http://www.loc.gov/zing/srw/", "http://docs.oasis-open.org/ns/search-ws/"


@pytest.fixture(scope="module")
def client(build):
    return create_app(build(RECORDS), load_settings(None)).test_client()


def ask(client, **params):
    response = client.get("/sru", query_string=params)
    assert response.status_code == 200
    return etree.fromstring(response.data)


def texts(root, name):
    return [element.text for element in root.iter(f"{{*}}{name}")]


def ids(root):
    assert texts(root, "uri") == []
    return " ".join(root.xpath("//*[@tag='001']/text()"))


def children(element):
    return [etree.QName(child).localname for child in element]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("jardin", "a b/2"),
        ('"jardin potager"', ""),
        ('"le jardin des plantes une histoire du potager"', ""),
        ('dc.title = "les plantes"', "a b/2"),
        ('dc.title all "plantes jardin"', "a"),
        ('dc.title all "les plantes"', ""),
        ('TITLE ANY "histoire potager"', "a c"),
        ('dc.title adj "jardin des plantes"', "a"),
        ('dc.title adj "plantes des jardin"', ""),
        ('dc.title == "le jardin des plantes"', "a"),
        ("dc.title exact jardin", ""),
        (r'dc.title = "jardins \?"', "a b/2"),
        ('dc.title =/unmasked "pot*"', ""),
        ("dc.title = pot*", "c"),
        ("dc.title = cache\u0301*", "a"),
        ("dc.creator = durand", "a b/2"),
        ('dc.creator == "zola, emile"', "c"),
        ("dc.subject == jardins", ""),
        ("dc.subject == jardins*", "a"),
        ("local.contents = serres", "a"),
        ("bath.seriesTitle == folio", "a"),
        ("bath.isbn = 9782070360024", "a"),
        ("dc.identifier = urn:isbn:2-07-036002-4", "a"),
        ("isbn = 978207", ""),
        ("isbn = 978-207*", "a"),
        ('rec.identifier == "b/2"', "b/2"),
        ('rec.id any "a c"', "a c"),
        ("dc.language = ENG", "b/2"),
        ("dc.date < 2005", "a"),
        ("dc.date >= 2005", "b/2 c"),
        ("dc.date <> 2005", "a c"),
        ("dc.date > 9999", ""),
        ('dc.date within "1990 2005"', "a b/2"),
        ("cql.allRecords = 1 not dc.publisher = seuil", "a d"),
        ("potager or jardin and dc.date < 2000", "a"),
        ("potager or (jardin and dc.date < 2000)", "a c"),
        ("jardin not botanique or potager", "a c"),
        ('> x = "info:srw/cql-context-set/1/dc-v1.1" x.title = potager', "c"),
        ("interne", ""),
        (" or ".join(["potager and seuil"] * 50), "c"),
    ],
)
def test_matching(client, query, expected):
    root = ask(client, query=query)
    assert sorted(ids(root).split()) == expected.split()
    assert texts(root, "numberOfRecords") == [str(len(expected.split()))]


def test_sorting_and_paging(client):
    every = "cql.allRecords=1"
    assert ids(ask(client, query=f"{every} sortBy dc.date/sort.descending")) == "c b/2 a d"
    assert ids(ask(client, query=every, version="1.1", sortKeys="dc.creator,,0")) == "c b/2 a d"
    page = ask(client, query=f"{every} sortby date title", startRecord=2, maximumRecords=2)
    assert (ids(page), texts(page, "recordPosition"), texts(page, "nextRecordPosition")) == ("b/2 c", ["2", "3"], ["4"])
    assert children(ask(client, query=every, startRecord=4)) == ["numberOfRecords", "records"]
    assert children(ask(client, query=every, maximumRecords=0)) == ["numberOfRecords"]
    assert texts(ask(client, query=every, startRecord=5), "numberOfRecords") == ["4"]


@pytest.mark.parametrize(
    ("version", "namespace", "escaping"),
    [("1.1", SRW, "recordPacking"), ("1.2", SRW, "recordPacking"), ("2.0", f"{OASIS}sruResponse", "recordXMLEscaping")],
)
def test_versions_and_escaping(client, version, namespace, escaping):
    root = ask(client, version=version, query="botanique", **{escaping: "string"})
    assert root.tag == f"{{{namespace}}}searchRetrieveResponse"
    assert children(root.find(".//{*}record")) == ["recordSchema", escaping, "recordData", "recordPosition"]
    assert "Plantes & <jardins> ?" in texts(etree.fromstring(texts(root, "recordData")[0]), "subfield")


def test_schemas_show_only_what_is_public(client):
    marc, exchange, dc = (ask(client, query="serres", recordSchema=name) for name in ("marcxml", "marcxchange", "dc"))
    assert exchange.find(".//{info:lc/xmlns/marcxchange-v2}record").get("format") == "UNIMARC"
    assert texts(marc, "subfield") == texts(exchange, "subfield")
    assert "Titre caché" in texts(marc, "subfield") and "Note interne" not in texts(marc, "subfield")
    assert texts(dc, "title") == ["Le jardin des plantes : une histoire"]
    assert texts(dc, "identifier") == ["http://localhost/record/a", "urn:isbn:2-07-036002-4"]
    assert texts(dc, "description") == ["Les serres tropicales"]


def test_explain_lists_every_field_and_only_what_works(client):
    root = ask(client)
    listed = {f"{name.get('set')}.{name.text}": name.getparent().getparent() for name in root.iter("{*}name")}
    assert all(field.cql and set(field.cql) <= set(listed) for field in FIELDS.values() if field.name != "call_number")
    for name, index in listed.items():
        for relation in texts(index, "supports"):
            term = '"1990 2000"' if relation == "within" else "1990"
            assert texts(ask(client, query=f"{name} {relation} {term}"), "uri") == []
        assert (not texts(ask(client, scanClause=f"{name}=a"), "uri")) == (index.get("scan") == "true")
        assert (not texts(ask(client, query=f"a sortBy {name}"), "uri")) == (index.get("sort") == "true")


@pytest.mark.parametrize(
    ("term", "position", "expected"),
    [
        (2005, 1, "2005 inner 2020 last"),
        (2005, 0, "2020 last"),
        (2000, 0, "2005 inner 2020 last"),
        (2005, 2, "1990 first 2005 inner"),
        (2020, 3, "1990 first 2005 inner"),
        (2005, 3, "1990 first"),
        (2030, 1, ""),
    ],
)
def test_scan_positions(client, term, position, expected):
    root = ask(client, scanClause=f"dc.date={term}", responsePosition=position, maximumTerms=2)
    assert root.tag == f"{{{OASIS}scan}}scanResponse"
    assert " ".join(map(" ".join, zip(texts(root, "value"), texts(root, "whereInList"), strict=True))) == expected


@pytest.mark.parametrize("index", ["dc.title", "dc.creator", "dc.subject", "dc.language", "rec.id"])
def test_a_scanned_term_finds_its_records_and_its_place(client, index):
    terms = list(ask(client, scanClause=f'{index}=""').iter("{*}term"))
    assert len(terms) >= 2
    for value, count, *_rest in terms:
        assert texts(ask(client, query=f'{index} == "{value.text}"'), "numberOfRecords") == [count.text]
        assert texts(ask(client, scanClause=f'{index}="{value.text}"'), "value")[0] == value.text


BAD_QUERIES = {
    "a and": 10, "two words": 10, "a sortby": 10, "a" * 2001: 12, "(a": 13, "a)": 13, "(" * 21 + "a" + ")" * 21: 13,
    '"a': 14, "x.title=a": 15, "dc.rights=a": 16, "title near a": 19, "title =/fuzzy a": 20, "title < a": 22,
    r"a\b": 26, 'title=""': 27, "ja?din": 28, "j*": 29, '"' + "ab* " * 21 + '"': 30, "^le": 31, 'title adj "le jar*"': 33,
    "date=hier": 36, "date within 1990": 36, " or ".join("a" * 102): 38, "a prox b": 39, "a and/x b": 46, "*din": 49,
    "cql.resultSetId=1": 50, "a sortby title/x": 82, "a sortby date date date date": 84, "a sortby subject": 88,
    "a sortby title/respectCase": 91, "a sortby title/missingOmit": 92,
}  # fmt: skip
BAD_REQUESTS = [
    ({"operation": "update"}, 4),
    ({"version": "3.0"}, 5),
    ({"query": "a", "startRecord": "0"}, 6),
    ({"query": "a", "maximumRecords": "9" * 5000}, 6),
    ({"query": ["a", "b"]}, 6),
    ({"query": "\ufdfa" * 200}, 12),
    ({"scanClause": "title=" + "\ufdfa" * 200}, 12),
    ({"operation": "searchRetrieve", "version": "1.2"}, 7),
    ({"query": "a", "\x00": "1"}, 8),
    ({"query": "jardin", "startRecord": "9999999999"}, 61),
    ({"query": "a", "recordSchema": "mods"}, 66),
    ({"query": "a", "version": "1.2", "recordPacking": "packed"}, 71),
    ({"query": "a", "recordXPath": "/"}, 72),
    ({"query": "a", "sortKeys": "title,,up"}, 90),
    ({"query": "a sortby date", "sortKeys": "title"}, 96),
    ({"stylesheet": "a.xsl"}, 110),
    ({"scanClause": "title=a", "responsePosition": "22"}, 120),
    ({"scanClause": "title=a", "maximumTerms": "101"}, 121),
    *(({"query": query}, code) for query, code in BAD_QUERIES.items()),
]


@pytest.mark.parametrize(("params", "code"), BAD_REQUESTS)
def test_diagnostics(client, params, code):
    assert texts(ask(client, **params), "uri") == [f"info:srw/diagnostic/1/{code}"]


def test_a_missing_catalogue_is_a_diagnostic(tmp_path):
    root = ask(create_app(tmp_path / "none", load_settings(None)).test_client(), query="a")
    assert (texts(root, "uri"), texts(root, "details")) == (["info:srw/diagnostic/1/2"], [])


def test_post_takes_a_small_form(client):
    assert ids(etree.fromstring(client.post("/sru", data={"query": "dc.creator=émile", "x-any": "1"}).data)) == "c"
    assert client.post("/sru", data="<Envelope/>", content_type="text/plain").status_code == 415
    assert client.post("/sru", data={"query": "a" * 70_000}).status_code == 413


@given(st.sampled_from(["title", "creator", "isbn", "date", "id"]), st.sampled_from(["=", "==", "any"]), st.text())
def test_any_term_gets_an_answer(client, index, relation, term):
    clause = f'{index} {relation} "{term}"'
    assert children(ask(client, query=clause))[0] == "numberOfRecords"
    assert children(ask(client, scanClause=clause)) in ([], ["terms"], ["diagnostics"])


SOAP_11, SOAP_12 = "http://schemas.xmlsoap.org/soap/envelope/", "http://www.w3.org/2003/05/soap-envelope"
SOAP = (
    '<S:Envelope xmlns:S="{}"><S:Body><searchRetrieveRequest xmlns="http://www.loc.gov/zing/srw/"><version>1.2</version>'
    "<query>{}</query><extraRequestData>x</extraRequestData></searchRetrieveRequest></S:Body></S:Envelope>"
)


@pytest.mark.parametrize(("soap", "media_type"), [(SOAP_11, "text/xml"), (SOAP_12, "application/soap+xml")])
def test_soap_is_answered_in_its_own_version(client, soap, media_type):
    response = client.post("/sru", data=SOAP.format(soap, "dc.creator=émile"), content_type=media_type)
    assert response.mimetype == media_type
    assert ids(etree.fromstring(response.data).find(f"{{{soap}}}Body")[0]) == "c"


@pytest.mark.parametrize(
    "body",
    [
        "",
        "<a",
        "<Envelope/>",
        f'<Envelope xmlns="{SOAP_11}"/>',
        '<!DOCTYPE a [<!ENTITY e "x">]>' + SOAP.format(SOAP_11, "&e;"),
    ],
)
def test_what_is_no_soap_request_gets_a_fault(client, body):
    response = client.post("/sru", data=body, content_type="text/xml")
    assert response.status_code == 500
    assert etree.fromstring(response.data).findtext(".//faultstring")
