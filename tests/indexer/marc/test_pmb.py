import re
from io import BytesIO

import pytest

from indexer.marc import marcxml, pmb

NOTICE = """<notice><rs>n</rs><dt>g</dt><bl>m</bl><hl>*</hl><el>1</el><ru>i</ru>
<f c="001">7</f><f c="200" ind="1 "><s c="a">Été &amp; hiver</s><s c="e"/></f></notice>"""


def read(text):
    return list(marcxml.read(BytesIO(text.encode()), "pmb.xml"))


@pytest.mark.parametrize(
    "text",
    [
        NOTICE,
        f"<unimarc>{NOTICE}</unimarc>",
        NOTICE.replace("<notice>", '<notice xmlns="urn:pmb">'),
        f"<OAI-PMH><record><header/><metadata><unimarc>{NOTICE}</unimarc></metadata></record></OAI-PMH>",
    ],
)
def test_a_notice_is_a_record_wherever_it_lies(text):
    (reading,) = read(text)
    assert reading.record.packed == [("001", "7"), ("200", "1 \x1faÉté & hiver\x1fe")]
    assert (reading.record.label, reading.repairs) == ("00000ngm  22000001i 450 ", ())


def test_a_damaged_notice_costs_no_other():
    bad, good, cut = read(f"<unimarc>{NOTICE.replace('</s>', '')}{NOTICE}{NOTICE[:-30]}")
    assert (bad.id, good.record.first("001"), str(cut.cause)) == ("7", "7", "the file ends inside this record")


def test_the_end_of_cdata_is_not_looked_for_past_the_next_start():
    """Otherwise each of many unclosed sections is followed far, and a small file takes minutes."""
    assert re.findall(pmb.CDATA, "<![CDATA[a <![CDATA[<b>]]>") == ["<![CDATA[<b>]]>"]


def test_an_unclosed_comment_swallows_no_notice():
    readings = read(f"<unimarc>{NOTICE.replace('hiver', '<!-- hiver')}{NOTICE}<!-- end --></unimarc>")
    assert [reading.record.first("001") for reading in readings] == ["7", "7"]
