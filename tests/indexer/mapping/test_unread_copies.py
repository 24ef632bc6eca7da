import pytest

from indexer.mapping.describe import describe
from indexer.mapping.profile import load_profiles
from indexer.mapping.unread_copies import SharedField
from indexer.settings.copy_fields import Parts, with_copy_fields
from indexer.settings.model import load_settings
from indexer.source import Source


def shared(**subfields):
    """Thirty occurrences of a field. Each subfield's pattern is given a number, and `|` parts its variants."""
    variants = {code: pattern.split("|") for code, pattern in subfields.items()}
    rows = [[(code, texts[n % len(texts)].format(n=n + 10)) for code, texts in variants.items()] for n in range(30)]
    return SharedField(len(rows), rows)


@pytest.mark.parametrize(
    ("subfields", "guess"),
    [
        (
            {"a": "00012345{n}", "b": "Adultes|Jeunesse|Réserve", "c": "Nord|Sud", "d": "8{n}.3 DUP", "e": "Sorti"},
            Parts(library="c", location="b", call_number="d", status="e"),
        ),
        ({"h": "PER {n}", "v": "19{n}-2004|19{n}-"}, Parts(call_number="h", run="v")),
        ({"a": "NORD", "j": "2003-4/{n}", "p": "{n},50 €", "q": "2020-01-{n}"}, Parts(library="a", call_number="j")),
    ],
)
def test_parts_are_guessed_from_their_texts(subfields, guess):
    assert shared(**subfields).guess == guess
    assert shared(**subfields).looks_like_copies


@pytest.mark.parametrize("subfields", [{"a": "import", "b": "2011{n}"}, {"a": "Vu par Léa", "b": "20{n}-01-02"}])
def test_a_cataloguers_stamp_does_not_look_like_copies(subfields):
    assert not shared(**subfields).looks_like_copies


def test_a_chosen_field_displaces_no_copy_of_a_known_system():
    def call_numbers(own, *fields):
        source = Source("1", "unimarc", "00000nam  2200000   450 ", [("947", "  \x1fjLOCAL"), *fields], system="pmb")
        return [copy.call_number for copy in describe(source, load_profiles(own)["unimarc"], None).items]

    chosen = with_copy_fields({}, {"unimarc/947": Parts(call_number="j")}, load_settings())
    known = ("995", "  \x1fkREPEATED"), ("996", "  \x1fkOWN")
    assert call_numbers(chosen) == ["LOCAL"]
    assert call_numbers(chosen, *known) == call_numbers({}, *known) == ["OWN"]
