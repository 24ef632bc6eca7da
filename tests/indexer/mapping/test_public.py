import pytest

from indexer.mapping.describe import describe
from indexer.mapping.document import text_fields
from indexer.mapping.profile import load_profiles
from indexer.mapping.public import public_record
from indexer.source import Source

FIELDS = {
    "200": "1 \x1faTitre\x1fesous-titre",
    "300": "  \x1fanote",
    "359": "2 \x1fbchapitre\x1fPpage",
    "399": "  \x1falocal",
    "830": "  \x1fainterne",
    "856": "4 \x1fuhttp://lien.example\x1fxcode\x1fkclef",
    "995": "  \x1fkcote\x1fpprix",
}
SHIPPED = {"local", "interne", "code", "clef", "prix"}


@pytest.mark.parametrize(
    ("changes", "hidden"),
    [
        ({}, SHIPPED),
        ({"staff": ["300$a", "200$e", "359$p"]}, SHIPPED | {"note", "sous-titre", "page"}),
        ({"staff": ["300"]}, SHIPPED | {"note"}),
        ({"staff": ["995", "9.."]}, SHIPPED),
        ({"staff": ["995$k"]}, SHIPPED | {"cote"}),
        ({"public": ["830", "856$x"]}, SHIPPED - {"interne", "code"}),
        ({"public": [".9."]}, SHIPPED - {"local"}),
        ({"public": ["995$p"]}, SHIPPED - {"prix"}),
    ],
)
def test_staff_adds_to_the_shipped_list_and_public_takes_off_it(changes, hidden):
    profile, source = load_profiles({"unimarc": changes})["unimarc"], Source("a", "unimarc", "", [*FIELDS.items()])
    description = describe(source, profile)
    shown = f"{public_record(source, profile).packed} {text_fields(description).values()} {description.contents}"
    shown = shown.replace("page=", "") + " ".join(item.call_number for item in description.items)
    words = {part[1:] for data in FIELDS.values() for part in data.split("\x1f")[1:]}
    assert {word for word in words if word not in shown} == hidden


def test_a_series_statement_is_no_local_field():
    source = Source("a", "marc21", "", [("490", "1 \x1faBulletin\x1fx0083-0445"), ("590", "  \x1falocal")])
    assert public_record(source, load_profiles({})["marc21"]).packed == source.fields[:1]


def test_programs_go_by_a_rules_code_and_not_by_its_label():
    rule = {"as": "identifier", "label": "Numéro", "code": "isbn", "take": "a"}
    profile = load_profiles({"unimarc": {"fields": {"010": rule}}})["unimarc"]
    assert describe(Source("a", "unimarc", "", [("010", "  \x1fa123")]), profile).standard_numbers("isbn") == ["123"]
