from html import escape
from io import BytesIO

import pytest

from indexer.marc import marcxml
from indexer.marc.reading import Rejection

DIAGNOSTIC = (
    '<d:diagnostic xmlns:d="http://www.loc.gov/zing/srw/diagnostic/"><d:uri>info:srw/diagnostic/1/67</d:uri>'
    "<d:details>42</d:details><d:message>Schéma\nabsent</d:message></d:diagnostic>"
)
MARC = '<record><controlfield tag="001">1</controlfield></record>'


@pytest.mark.parametrize("packed", [str, escape])
def test_a_diagnostic_in_place_of_a_record_is_reported(packed):
    records = "".join(
        f"<s:record><s:recordData>{packed(one)}</s:recordData></s:record>" for one in (MARC, DIAGNOSTIC, MARC)
    )
    text = f"<s:searchRetrieveResponse><s:records>{records}</s:records></s:searchRetrieveResponse>"
    first, refused, last = marcxml.read(BytesIO(text.encode()), "sru.xml")
    assert isinstance(refused, Rejection)
    assert str(refused.cause).endswith("info:srw/diagnostic/1/67, 42, Schéma absent")
    assert first.record.packed == last.record.packed == [("001", "1")]
