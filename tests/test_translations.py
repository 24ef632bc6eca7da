import re
from collections import defaultdict

import pytest

from indexer.schema import FACETS, IndexColumn
from tests.messages import LANGUAGES, TRANSLATIONS, source_messages, translated, untranslated


def placeholders(text):
    return set(re.findall(r"%\((\w+)\)", text))


@pytest.mark.parametrize("language", LANGUAGES)
def test_nothing_lacks_a_translation(language):
    assert untranslated(language) == {}


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_new_facets_label_is_wanted_in_every_language(language, monkeypatch):
    monkeypatch.setitem(FACETS, "binding", IndexColumn("binding", "Colour of the binding"))
    assert "Colour of the binding" in untranslated(language)


@pytest.mark.parametrize("language", LANGUAGES)
def test_translations_keep_their_placeholders(language):
    for _, message in translated(language):
        source, strings = (message.id[1], message.string) if message.pluralizable else (message.id, [message.string])
        # A form for exactly one or two may say the number in words.
        number = {"num", "count"} & placeholders(source) | {"num"} if message.pluralizable else set()
        for string in strings:
            assert placeholders(string) | number == placeholders(source) | number, message.id


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_translation_is_unused_or_contradicted(language):
    strings = defaultdict(set)
    for _, message in translated(language):
        strings[message.id].add(message.string)
    assert strings.keys() - {message for _, message in source_messages()} == set()
    assert {message: found for message, found in strings.items() if len(found) > 1} == {}


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_language_has_one_plural_rule(language):
    rules = {
        re.search(r"Plural-Forms:.*", path.read_text("utf-8"))[0] for path in (TRANSLATIONS / language).glob("*.po")
    }
    assert len(rules) == 1
