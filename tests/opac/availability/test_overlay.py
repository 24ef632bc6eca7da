from indexer.mapping.description import Copy
from indexer.mapping.systems import ExportedCopy
from opac.availability.copies import LiveCopy
from opac.availability.overlay import laid_over, stated_runs

DUE = "2031-03-04"


def test_the_export_completes_a_copy_but_lends_it_no_status():
    shown = [Copy("A", "J", "R 1", "on_loan", DUE), Copy("B", "K", "R 2", "available"), Copy(holdings="1990-")]
    exported = [ExportedCopy(copy) for copy in shown[:2]]
    live = [LiveCopy("available", library="a"), LiveCopy("", library="B"), LiveCopy("on_loan")]
    found = laid_over(exported, live, str)
    assert found == [Copy("a", "J", "R 1", "available"), Copy("B", "K", "R 2"), Copy(status="on_loan")]
    assert stated_runs(shown, exported) == shown[2:]
    assert laid_over(exported[:1], [LiveCopy("available", library="C")], str) == [Copy("C", "", "R 1", "available")]
