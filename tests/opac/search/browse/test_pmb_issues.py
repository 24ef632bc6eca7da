"""PMB's serials, issues and articles find one another."""

import pytest

from opac.search.browse.relatives import relatives

ARTICLE = "LDR 00000naa2#2200000###450#"
RECORDS = f"""
LDR 00000nas1#2200000###450#
001 4
200 1# $aMarées

{ARTICLE}
001 7-bull
200 1# $aNotice de bulletin$dArticle_expl_bulletin$hMarées$i27
463 ## $04$v27$tMarées$9id:7$9lnk:bull_expl
996 ## $kP 27$vCentrale

{ARTICLE}
001 8-bull
200 1# $aLes îles, mai 2004$dArticle_expl_bulletin$hMarées$i28
463 ## $04$v28$tLes îles$tMarées$9id:8$9lnk:bull_expl
996 ## $kP 28$vCentrale

{ARTICLE}
001 8
200 1# $aLes phares
463 ## $v27$9id:7$9lnk:bull

{ARTICLE}
001 7
200 1# $aOuessant
463 ## $v28$tLes îles$9id:8$9lnk:bull
"""


@pytest.mark.parametrize(("article", "issue"), [("8", "7-bull"), ("7", "8-bull")])
def test_an_article_shows_the_copy_of_its_issue(shelf, article, issue):
    searcher = shelf(RECORDS).searcher
    assert relatives(searcher, searcher.record(article)).holder.id == issue
