from io import BytesIO

import pytest

from indexer.contents.markup import plain_lines
from indexer.contents.model import TableEntry
from indexer.contents.onix import read_products
from indexer.marc.files import read_records
from indexer.support.errors import InputError

ISBN = "9782070368228"
TABLE = "&lt;p&gt;Le magma&lt;p&gt;Pomp&eacute;i"
PRODUCTS = {
    "2.1": f"""<Product><ProductIdentifier><ProductIDType>15</ProductIDType><IDValue>{ISBN}</IDValue>
        </ProductIdentifier><Title><TitleText>Les volcans</TitleText></Title>
        <OtherText><TextTypeCode>02</TextTypeCode><Text>Court.</Text></OtherText>
        <OtherText><TextTypeCode>01</TextTypeCode><Text>Feu &amp; cendres.</Text></OtherText>
        <OtherText><TextTypeCode>04</TextTypeCode><Text>{TABLE}</Text></OtherText>
        <RelatedProduct><ProductIdentifier><ProductIDType>15</ProductIDType><IDValue>9780470020043</IDValue>
        </ProductIdentifier></RelatedProduct></Product>""",
    "2.1 short": f"""<product><b005>{ISBN}</b005><b028>Les volcans</b028><d101>Feu & cendres.</d101>
        <othertext><d102>04</d102><d104>Le magma\nPomp&#233;i</d104></othertext></product>""",
    "3": f"""<o:Product><o:ProductIdentifier><o:ProductIDType>03</o:ProductIDType><o:IDValue>{ISBN}</o:IDValue>
        </o:ProductIdentifier><o:DescriptiveDetail><o:TitleDetail><o:TitleElement><o:TitlePrefix>Les</o:TitlePrefix>
        <o:TitleWithoutPrefix>volcans</o:TitleWithoutPrefix></o:TitleElement></o:TitleDetail></o:DescriptiveDetail>
        <o:CollateralDetail><o:TextContent><o:TextType>01</o:TextType><o:Text>Entre nous.</o:Text></o:TextContent>
        <o:TextContent><o:TextType>02</o:TextType><o:Text><![CDATA[<b>Feu</b> &amp; cendres.]]></o:Text></o:TextContent>
        <o:TextContent><o:TextType>04</o:TextType><o:Text><p>Le <i>magma</i></p><p>Pompéi</p></o:Text></o:TextContent>
        </o:CollateralDetail></o:Product>""",
    "3 short": f"""<product xmlns="http://ns.editeur.org/onix/3.0/short">
        <productidentifier><b221>01</b221><b244>1234567890</b244></productidentifier>
        <productidentifier><b221>15</b221><b244>{ISBN}</b244></productidentifier>
        <descriptivedetail><titledetail><titleelement><b203>Les volcans</b203></titleelement></titledetail>
        </descriptivedetail><collateraldetail>
        <textcontent><x426>03</x426><x427>01</x427><d104>Confidentiel.</d104></textcontent>
        <textcontent><x426>03</x426><x427>00</x427><d104>Feu &amp; cendres.</d104></textcontent>
        <textcontent><x426>04</x426><d104>{TABLE}</d104></textcontent></collateraldetail></product>""",
}


def products(body, prologue="", encoding="utf-8"):
    return list(read_products(BytesIO(f"{prologue}<ONIXMessage>{body}</ONIXMessage>".encode(encoding)), "feed.xml"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("version", PRODUCTS)
def test_each_version_gives_its_own_isbn_its_table_and_its_public_summary(version, encoding):
    [product] = products(PRODUCTS[version], encoding=encoding)
    assert (product.isbns, product.title, product.summary) == ([ISBN], "Les volcans", "Feu & cendres.")
    assert product.table_lines == ["Le magma", "Pompéi"]


def test_a_declared_entity_is_not_resolved(tmp_path):
    (tmp_path / "mine.txt").write_text("private")
    prologue = f'<!DOCTYPE ONIXMessage [<!ENTITY mine SYSTEM "{(tmp_path / "mine.txt").as_uri()}">]>'
    [product] = products("<product><d101>&mine;</d101></product>", prologue)
    assert product.summary == "&mine;"


def test_a_malformed_product_costs_no_other():
    body = "<Product><Title></Product><!-- <Product> -->" + PRODUCTS["2.1"] + "<Product><Title>"
    bad, good, cut = products(body)
    assert (bad.cause.kind, good.isbns, cut.cause.kind) == ("malformed_xml", [ISBN], "file_cut_short")


@pytest.mark.parametrize("text", ["Feu.- Lave ; cendres.- Gaz", "Feu -- Lave ; cendres -- Gaz"])
def test_a_table_in_one_paragraph_is_parted(text):
    [product] = products(f"<product><othertext><d102>04</d102><d104>{text}</d104></othertext></product>")
    assert product.table_lines == ["Feu", "Lave ; cendres", "Gaz"]


def test_content_items_make_a_tree():
    item = (
        "<contentitem><b284>{}</b284><textitem><b286>{}</b286></textitem><title><b203>{}</b203></title>{}</contentitem>"
    )
    author = "<contributor><b036>Pline</b036></contributor>"
    [product] = products(f"<product>{item.format(1, 7, 'Feu', '')}{item.format(1.1, 9, 'Lave', author)}</product>")
    assert product.content_items == [TableEntry("Feu", "7", children=[TableEntry("Lave", "9", "Pline")])]


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("<ul><li>Un<ol><li>Deux</ol><li>Trois</ul>", ["    Un", "        Deux", "    Trois"]),
        ("<table><tr><td>Un</td><td>7</td><tr><td>Deux<td>9</table>", ["Un    7", "Deux    9"]),
        ("<p>Un\nlong titre<br/>&nbsp;&nbsp;Deux</p><script>x()</script>", ["Un long titre", "  Deux"]),
        ("<b>C</b><b>HAPITRE</b> 1\nDeux", ["CHAPITRE 1", "Deux"]),
        ("Si a < b\n  La balise <toc>", ["Si a < b", "  La balise <toc>"]),
        ("&lt;p&gt;Un&lt;/p&gt;Deux", ["Un", "Deux"]),
    ],
)
def test_markup_becomes_lines(text, lines):
    assert plain_lines(text) == lines


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_reader_of_records_says_where_onix_goes(tmp_path, encoding):
    (tmp_path / "feed.xml").write_text(f"<ONIXmessage>{PRODUCTS['3 short']}</ONIXmessage>", encoding)
    with pytest.raises(InputError, match=r"feed\.xml: this is a publisher’s ONIX file.*opac contents import"):
        list(read_records(tmp_path / "feed.xml"))
