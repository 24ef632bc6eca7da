"""In a large catalogue, a word that nearly every record has earns no bonus for its place in a heading."""

from opac.search.ranking import weighing

HEADINGS = {"together": "Trafic aérien$xFrance", "a_part": "Trafic aérien\n606 ## $aFrance", "other": "Vins$xFrance"}
RECORDS = "\n\n".join(f"001 {name}\n200 1# $aRapport\n606 ## $a{heading}" for name, heading in HEADINGS.items())


def test_only_a_large_catalogue_passes_over_its_commonest_words(shelf, monkeypatch):
    books = shelf(RECORDS)

    def gap(q):
        scores = {hit.id: hit.score for hit in books.search(q).hits}
        return scores["together"] - scores["a_part"], scores["together"]

    before = gap("france trafic"), gap("aérien trafic")
    monkeypatch.setattr(weighing, "LARGE_CATALOGUE", 3)
    assert gap("france trafic")[0] < before[0][0]
    assert gap("aérien trafic") == before[1]
