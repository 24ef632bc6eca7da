import pytest


def outline(description):
    return [
        f"{table.volume or ''}{'>' * len(parents)}{entry.title}" + (f"@{entry.page}" if entry.page else "")
        for table in description.contents
        for entry, parents in table.walk()
    ]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (["359 0# $aDébut Milieu Fin"], ["Début Milieu Fin"]),
        (["359 1# $bUn$p3$bDeux$p9"], ["Un@3", "Deux@9"]),
        (["359 2# $pp. 3$bUn$pp. 9$cDeux$bTrois"], ["Un@p. 3", ">Deux@p. 9", "Trois"]),
        (["359 2# $bA$cB$dC$eD$fE$gF$hG$iH"], [">" * n + letter for n, letter in enumerate("ABCDEFGH")]),
        (["359 ## $bA$dB$dC$cD$bE"], ["A", ">B", ">C", ">D", "E"]),
        (["359 2# $v1$bA$P4", "359 2# $v2$cB"], ["1A@4", "2B"]),
        (["359 2# $v1$bA$v2$bB"], ["1A", "2B"]),
        (["359 2# $bA\u200e $cB\u200e"], ["A", ">B"]),
        (["327 #1 $bA$p1", "327 #1 $cB$p2", "327 #1 $p5$bC"], ["A@1", ">B@2", "C@5"]),
        (["327 1# $aUn ;$aDeux.$aEt puis..."], ["Un", "Deux", "Et puis..."]),
        (["359 2# $p4$zrien"], []),
    ],
)
def test_outline(mapped, fields, expected):
    assert outline(mapped(*fields)) == expected


def test_repeated_structured_fields_are_one_table(mapped):
    assert len(mapped("327 #1 $bA", "327 #1 $bB").contents) == 1


def test_an_entry_has_its_author_and_only_a_web_link(mapped):
    first, second = mapped("327 #1 $bA$zJules Verne$uhttps://example.org/a$bB$ujavascript:go()").contents[0].entries
    assert (first.info, first.url, second.url) == ("Jules Verne", "https://example.org/a", None)


@pytest.mark.parametrize(("indicator", "label"), [("1", "Contains"), ("0", "Contains (incomplete list)"), ("2", "")])
def test_the_first_indicator_gives_the_label(mapped, indicator, label):
    assert mapped(f"327 {indicator}# $aUn").contents[0].label == label
