"""Text with no sign of syntax skips the parser, and must be read as the parser would."""

import re
from itertools import product

from opac.search.request import syntax

PIECES = ("chat", "l'île", "noi*", "-", "-noir", "titre:", "(", ")", '"', "«", "»", "“", "”", "„", "OU", "SAUF", "ET")


def test_skipping_the_parser_changes_no_tree(monkeypatch):
    typed = [" ".join(pieces) for pieces in product(PIECES, repeat=3)]
    trees = [syntax.parse(q, "all") for q in typed]
    monkeypatch.setattr(syntax, "_MAY_BE_SYNTAX", re.compile(""))
    assert [q for q, tree in zip(typed, trees, strict=True) if syntax.parse(q, "all") != tree] == []
