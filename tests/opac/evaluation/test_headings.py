import json
import random

import pytest
from click.testing import CliRunner

from indexer.engine.query import Keys, Word
from indexer.schema import COLUMNS, FIELDS
from opac.cli import main
from opac.evaluation.blind import HEADING_COLUMNS, HEADING_FIELDS, BlindIndex
from opac.evaluation.headings import heading_test
from opac.evaluation.model import BLIND, LITERAL, LabError, Topic
from opac.evaluation.pool import by_influence
from opac.evaluation.runs import search_topic

WORDS = [
    "thé",
    "the",
    "pêche",
    "péché",
    "jardin",
    "jardins",
    "forêt",
    "chat",
    "cheval",
    "chevaux",
    "guerre",
    "mer",
    "marin",
    "week",
    "end",
    "weekend",
    "vélo",
]
WORDS += [
    "roman",
    "cuisine",
    "histoire",
    "enfant",
    "musique",
    "Hugo",
    "bicyclette",
    "île",
    "rivière",
    "pain",
    "ville",
    "nuit",
    "train",
]
ONLY_IN_HEADINGS = ["zoologie", "chatmarin"]


def catalogue(heading_seed):
    """The same records, whatever the seed, under other headings. With no seed, under none."""
    text, headings, books = random.Random(0), random.Random(heading_seed), {}
    for number in range(120):
        title, summary, chapter = (" ".join(text.sample(WORDS, size)) for size in (2, 5, 2))
        fields = [f"200 1# $a{title}", f"330 ## $a{summary}", f"327 1# $a{chapter}"]
        fields.append(f"700 #1 $a{text.choice(['Hugo', 'Jardin', 'Martin'])}$bVictor")
        for tag in ("606", "606", "608") if heading_seed else ():
            fields.append(f"{tag} ## $a" + "$x".join(headings.sample(WORDS + ONLY_IN_HEADINGS, headings.randint(1, 2))))
        books[f"r{number:03}"] = fields
    return books


class NoVectors:
    def __getattr__(self, name):
        raise AssertionError("The vectors were read.")


@pytest.fixture(scope="module")
def triplets(library):
    references = ("Vélo voir Bicyclette\nMarin voir Mer", "Chat voir Zoologie", "")
    return [library(catalogue(seed), vocabulary) for seed, vocabulary in zip((1, 2, None), references, strict=True)]


@pytest.mark.parametrize("related", [False, True])
def test_catalogues_that_differ_only_in_their_headings_give_the_same_rankings(triplets, related):
    chance = random.Random(3)
    queries = (
        WORDS + ONLY_IN_HEADINGS + ["livres sur la mer", "roman de Hugo", "sujet:chat", '"mer"', "zoo*", "chat -mer"]
    )
    queries += [" ".join(chance.sample(WORDS + ONLY_IN_HEADINGS, size)) for size in (2, 3, 4, 6) for _ in range(8)]

    def answers(shelf, field):
        searcher = shelf.searcher.tuned(shelf.searcher.tuning)
        searcher = searcher.as_on_the_page(wider=True) if related else searcher
        searcher.vectors = NoVectors() if field == BLIND else None
        return [search_topic(searcher, Topic("1", query, field=field), ()) for query in queries]

    one, other, unheaded = (answers(shelf, BLIND) for shelf in triplets)
    assert one == other == unheaded
    assert sum(bool(result.ranking) for result in one) > 55
    assert any(result.related for result in one) == related
    seeing = zip(answers(triplets[0], LITERAL), answers(triplets[1], LITERAL), strict=True)
    assert sum(a.ranking != b.ranking for a, b in seeing) > 55


def test_every_field_and_column_that_headings_feed_is_hidden(triplets):
    def contents(index):
        terms = ["zoologie", "chat", "velo", "thé", "pêche", "bicyclette"]
        fields = {("field", name): [index.count(Word(term, ((name, 1.0),))) for term in terms] for name in FIELDS}
        names = COLUMNS.keys() - {"epoch", "id"}  # These tell when and whether a record changed.
        columns = {("column", name): index.browse(name, "", 1000) for name in names}
        return fields | columns

    headed, unheaded = (contents(shelf.searcher.index) for shelf in triplets[::2])
    fed = {place for place in headed if headed[place] != unheaded[place]}
    assert fed == {("field", name) for name in HEADING_FIELDS} | {("column", name) for name in HEADING_COLUMNS}
    index = triplets[0].searcher.index
    key = index.commonest("concept", "", 1)[0].key
    assert (BlindIndex(index).count(Keys("concept", (key,))), BlindIndex(index).similar_terms("zoologi", 1)) == (0, [])


@pytest.fixture(scope="module")
def cycling(library):
    books = {
        "title": ["200 1# $aLes bicyclettes de Belsize"],
        "summary": ["200 1# $aJour de fête", "330 ## $aUn facteur à bicyclette."],
        "contents": ["200 1# $aLe petit Nicolas", "327 1# $aLa bicyclette$aLe football"],
        "silent": ["200 1# $aPoulidor"],
    }
    books = {name: [*fields, "606 ## $aBicyclettes$xHistoire"] for name, fields in books.items()}
    books["noise"] = ["200 1# $aLa bicyclette bleue"]
    books["hugo"] = ["200 1# $aVictor Hugo en exil", "600 #1 $aHugo$bVictor$f1802-1885"]
    return library(books, "Vélos voir Bicyclettes")


def test_each_part_of_the_record_and_the_references_get_their_due(cycling):
    announced = []
    test = heading_test(cycling.searcher, announce=announced.append)
    assert {topic.query for topic in test.topics} == {"Bicyclettes", "Hugo, Victor"}
    assert [(step.gained, step.measures["recall"]) for step in test.steps[:4]] == [
        (2, 0.625),
        (1, 0.75),
        (1, 0.875),
        (0, 0.875),
    ]
    assert test.run.measures["precision"] == 0.875
    assert [(result.topic.need, result.found, result.relevant) for result in test.hardest] == [("Bicyclettes", 3, 4)]
    assert (test.references.measured, test.references.off["recall"], test.references.on["recall"]) == (1, 0, 1)
    assert announced == [12]


def test_a_qualifier_is_typed_only_where_it_tells_headings_apart(library):
    headings = ["Guerre mondiale (1914-1918)", "Guerre mondiale (1939-1945)", "Rock (musique)", "Rock", "Sujet : mer*"]
    shelf = library({f"r{at}": ["200 1# $aTitre", f"606 ## $a{heading}"] for at, heading in enumerate(headings)})
    typed = {topic.need: topic.query for topic in heading_test(shelf.searcher).topics}
    expected = ["Guerre mondiale 1914-1918", "Guerre mondiale 1939-1945", "Rock", "Rock", "Sujet mer"]
    assert [typed[heading] for heading in headings] == expected


def test_the_seed_decides_the_sample(triplets):
    first, again, other = (heading_test(triplets[0].searcher, seed, size=4).topics for seed in (1, 1, 2))
    assert first == again != other
    assert len(first) == 4


def test_a_catalogue_without_headings_says_so(triplets):
    with pytest.raises(LabError, match="no subject headings"):
        heading_test(triplets[2].searcher)


def test_the_command_needs_no_files(cycling):
    def evaluate(*args):
        return CliRunner().invoke(main, ["evaluate", "--index", str(cycling.folder), *args], catch_exceptions=False)

    document = json.loads(evaluate("--from-headings", "--json").stdout)
    assert (document["measured"], document["measures"]["recall"]) == (2, 0.875)
    assert document["references"]["on"]["recall"] == 1
    assert "lower bound" in document["warnings"][0]
    assert "With summaries" in evaluate("--from-headings").stdout
    assert evaluate("--from-headings", "--fail-under", "recall=0.9").exit_code == 1
    for args in ([], ["--topics", "t"], ["--from-headings", "--qrels", "q"], ["--topics=t", "--qrels=q", "--seed=2"]):
        assert evaluate(*args).exit_code == 2


def test_the_patrons_first_ten_are_judged_first_then_what_most_ways_agree_on():
    patrons = [f"p{rank}" for rank in range(11)]
    others = [["lone", "shared"], ["lone", "shared"], ["x", "shared"], ["y", "z", "shared"]]
    assert by_influence(patrons, [patrons, *others]) == [*patrons[:10], "shared", "lone", "x", "y", "z", "p10"]
