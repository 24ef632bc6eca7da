import pytest

from indexer.mapping.describe import describe
from indexer.mapping.profile import load_profiles
from indexer.mapping.public import public_record
from indexer.source import Source
from indexer.support.errors import ConfigError


def record(profile, tag, data):
    return Source("a", profile, "", [(tag, "4 " + data.replace("$", "\x1f"))])


@pytest.mark.parametrize("profile", ["unimarc", "marc21"])
@pytest.mark.parametrize(
    ("label", "online"),
    [
        ("$zTable des matières", False),
        ("$3Table of contents", False),
        ("$zVoir le SOMMAIRE", False),
        ("$zPublisher's description", False),
        ("$zSommaire et texte intégral", True),
        ("$zSommaire$zTexte intégral", False),
        ("$zDiscover it", True),
        ("$zTocqueville", True),
        ("$zLire$xsommaire", True),
    ],
)
def test_a_link_to_something_about_the_document_does_not_put_it_online(profile, label, online):
    description = describe(record(profile, "856", "$uhttp://a.example/1" + label), load_profiles({})[profile])
    assert description.facets.get("availability") == (["online"] if online else None)


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("PRÊT (2)", "on_loan"),
        ("prêt 2", ""),
        ("sorti hier", "on_loan"),
        ("ressorti", ""),
        ("a-b", "on_loan"),
        ("12", "on_loan"),
    ],
)
def test_a_librarys_own_words_and_pattern_each_fit_a_whole_status(text, status):
    rule = {"subfield": "o", "words": ["prêt (2)", "sorti*", "a?b"], "match": r"\d+", "is": "on_loan"}
    profile = load_profiles({"unimarc": {"status": {"koha": [rule]}}})["unimarc"]
    assert describe(record("unimarc", "995", f"$kA$o{text}"), profile).items[0].status == status


@pytest.mark.parametrize(("words", "published"), [(["sorti hier"], True), (["sorti*"], False)])
def test_a_status_that_fits_a_wildcard_is_free_text_and_stays_private(words, published):
    own = {"unimarc": {"status": {"koha": [{"subfield": "o", "words": words, "is": "on_loan"}]}}}
    shown = public_record(record("unimarc", "995", "$kA$osorti hier"), load_profiles(own)["unimarc"])
    assert ("hier" in str(shown.packed)) == published


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"words": ["a"]}, "words_in"),
        ({"words": [], "words_in": "a"}, "words"),
        ({"words": ["*"], "words_in": "a"}, "words"),
        ({"words": "unknown", "words_in": "a"}, "unknown.*about_the_document"),
        ({"words_in": "a"}, "words_in"),
    ],
)
def test_a_wrong_list_is_refused_by_name(keys, named):
    with pytest.raises(ConfigError, match=f"unimarc.fields.300.*{named}"):
        load_profiles({"unimarc": {"fields": {"300": {"as": "note", "take": "a"} | keys}}})
