"""Sentences, however they are turned: wishes, ages, light words, verbs and narrow kinds."""

import pytest

from tests.opac.search.request.test_understanding import record

RECORDS = "\n\n".join(
    [
        record("nine", "comic", "Lou", "333 ## $aÀ partir de 9 ans"),
        record("young", "comic", "Ariol", "608 ## $aOuvrages pour la jeunesse"),
        record("unmarked", "comic", "Persepolis", "210 ## $d2024"),
        record("teen", "comic", "Akira", "333 ## $aÀ partir de 13 ans"),
        record("adult", "comic", "Sin City", "333 ## $aAdultes"),
        record("sleep", "book", "Les aider à dormir", "606 ## $aSommeil$xChez l'enfant"),
        record("tale", "book", "Contes à dormir debout"),
        record("water", "book", "L'eau qui dort"),
        record("hanged", "book", "La mort du fils"),
        record("course", "book", "Le chinois pour tous", "606 ## $aChinois (langue)"),
        record("vase", "book", "Le vase chinois"),
        record("knit", "book", "Vingt pulls", "606 ## $aTricot"),
        record("door", "book", "La porte"),
        record("carry", "book", "Porter son bébé"),
        record("dumas", "book", "20 ans après"),
        record("wish", "book", "Je veux un chat"),
        record("cat", "book", "Le chat botté"),
        record("film", "video", "Jules Verne", "700 #1 $aVerne$bJules", "210 ## $d1985"),
        record("novel", "book", "Le Sphinx des glaces", "700 #1 $aVerne$bJules"),
        record("cartoon", "video", "Kirikou", "606 ## $aDessins animés", "210 ## $d1998"),
        record("poems", "book", "Alcools", "608 ## $aPoésie"),
        record("crime", "book", "Meurtre à Lille", "608 ## $aPolar"),
        record("guide", "book", "Visiter Lille"),
    ]
)
OWN_WORDING = 'wording.for_age = ["pour mon marmot de # printemps"]'


@pytest.fixture(scope="module")
def books(shelf):
    return shelf(RECORDS, config=OWN_WORDING)


@pytest.mark.parametrize(
    "q",
    [
        "Mon fils de 9 ans cherche des BD",
        "Quelles BD pour un enfant de 9 ans ?",
        "Bonjour, ma fille a neuf ans, elle adore les bd, que me conseillez-vous ? Merci d'avance",
        "ma petite-fille de 9 ans dévore les bandes dessinées",
        "j'ai 9 ans et je voudrais lire une bd",
        "pour les 7-9 ans, auriez-vous des bd à me conseiller ?",
        "Mon neveu va avoir 9 ans, quelle BD lui offrir ?",
        "auriez-vous par hasard des bd pour un garçon âgé de 9 ans",
        "bd 9ans",
        "9 ans bd",
        "bd pour mon marmot de 9 printemps",
        "my son is nine years old and loves comics",
    ],
)
def test_an_age_puts_fitting_records_first_and_drops_only_those_for_older_readers(books, q):
    results = books.search(q, view="page")
    chips = {one.filter: one.preferred for one in results.understood}
    assert chips == {"type:comic": False, "audience:À partir de 9 ans": True}
    assert [hit.id for hit in results.hits] == ["nine", "young", "unmarked"]


@pytest.mark.parametrize(
    "q",
    [
        "20 ans après",
        "la guerre de sept ans",
        "le cahier d'une fille de 13 ans",
        "comment dessiner des mangas",
        "je cherche des infos sur la bd",
    ],
)
def test_a_length_is_no_age_and_a_subject_is_no_type(books, q):
    results = books.search(q, view="page")
    assert (results.understood, results.abandoned) == ([], [])


@pytest.mark.parametrize(
    ("q", "ids"),
    [
        ("mon fils ne dort pas", "sleep"),
        ("comment aider mon enfant à dormir", "sleep"),
        ("comment expliquer la mort à mon fils", ""),
        ("apprendre le chinois", "course"),
        ("j'aimerais bien apprendre le tricot", "knit"),
        ("où est la porte ?", "door"),
        ("je veux un chat", "wish"),
        ("dessin animé dvd", "cartoon"),
        ("livre de poésie", "poems"),
        ("polar lille", "crime"),
        ("Quels films des années 80 ?", "film"),
    ],
)
def test_the_results_of_a_request(books, q, ids):
    assert books.ids(q, view="page") == ids.split()


def test_an_infinitive_finds_its_forms_in_a_sentence(books):
    assert set(books.ids("je voudrais un livre pour dormir", view="page")) == {"sleep", "tale", "water"}


def test_a_short_phrase_requires_its_light_word_and_suggests_what_lacks_it(books):
    results = books.search("faire du tricot", view="page")
    assert (results.total, [(hit.id, hit.missing) for hit in results.also]) == (0, [("knit", ["faire"])])


def test_a_genre_is_read_after_its_type(books):
    assert [one.filter for one in books.search("livre de poésie").understood] == ["type:book", "genre:Poésie"]


def test_novels_put_books_before_films(books):
    assert books.ids("romans de Jules Verne", view="page") == ["novel", "film"]


def test_an_audience_asked_for_with_only_a_type_is_required(books):
    assert "sleep" not in books.ids("livres pour enfants", view="page")  # It is about children.
    assert set(books.ids("bd pour enfants", view="page")) == {"nine", "young"}
    assert set(books.ids("bd à partir de 13 ans", view="page")) == {"teen", "nine"}


def test_beside_a_narrow_kind_an_audience_only_comes_first(shelf):
    cartoons = shelf(record("mouse", "video", "La souris", "608 ## $aDessins animés"))
    assert cartoons.ids("dessins animés pour enfants", view="page") == ["mouse"]
