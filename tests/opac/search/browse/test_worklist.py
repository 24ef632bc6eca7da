from opac.search.browse.worklist import Coverage, Location, coverage, coverage_by_location, lacking_a_table

BOOKS = {
    "old": (1990, "A", "606 ## $aVolcans"),
    "new": (2020, "AB", "676 ## $a551.21"),
    "criticism": (2005, "A", "606 ## $aRoman$yFrance\n676 ## $a843.009"),
    "done": (2010, "A", "606 ## $aVolcans\n359 2# $bLe magma"),
    "unindexed": (2021, "A", "300 ## $aSans vedette"),
    "literature": (2022, "C", "676 ## $a843"),
    "novel": (2023, "C", "606 ## $aVolcans\n608 ## $aRomans"),
    "story": (2024, "C", "606 ## $aVolcans$jRomans pour la jeunesse"),
}


def test_the_worklist_is_the_non_fiction_without_a_table_newest_first(shelf):
    records = "\n\n".join(
        f"001 {name}\n200 1# $a{name}\n210 ## $d{year}\n{fields}\n995 ## $bMED$e{section}$k{year}"
        for name, (year, section, fields) in BOOKS.items()
    )
    generation = shelf(records).searcher.generation

    def listed(location, offset=0):
        return [book.id for book in lacking_a_table(generation, location, offset, 10)]

    assert listed(None) == ["new", "criticism", "old"]
    assert listed(None, 2) == ["old"]
    assert listed(Location("MED", "A")) == ["criticism", "old"]
    assert coverage(generation.index).share == 0.25
    assert coverage_by_location(generation.index) == {("MED", "A"): Coverage(3, 1), ("MED", "AB"): Coverage(1, 0)}
