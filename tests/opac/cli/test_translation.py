import re
from pathlib import Path

import click
import pytest

from indexer.support.i18n import translations
from opac.cli.translation import help_texts
from tests.messages import commands

ENGLISH = re.compile(r"\b(Show|the|is|not|FILE|DIR|NAME|QUERY)\b")


@pytest.fixture
def french(opac):
    return lambda *args: opac(*args, env={"LANGUAGE": "fr"})


def test_every_help_page_is_in_french_and_then_in_english_again(opac, french):
    for path, command in commands():
        page = french(*path, "--help").output
        assert "Afficher cette aide" in page and not ENGLISH.search(page), page
        english = opac(*path, "--help").output
        assert english.startswith("Usage:") and "Show this message" in english
        first = next(help_texts(command, click.Context(command)))[1]
        assert first[:30] in english and first[:30] not in page


def test_a_group_called_without_a_command_shows_its_help_in_french(french):
    assert french("staff").output == french("staff", "--help").output


def test_a_mistake_that_we_word_is_told_in_french(french):
    result = french("evaluate")
    assert result.exit_code == 2
    assert "--from-headings" in result.stderr and "Give either" not in result.stderr


def test_search_says_in_french_why_a_record_was_found(french):
    Path("export.txt").write_text("001 a\n200 1# $aJardin\n327 1# $aSemer$aCompost\n606 ## $aCompost\n", "utf-8")
    french("index", "export.txt")
    said = french("search", "compost").output
    assert re.search(r"Sommaire\s: Compost", said) and re.search(r"Sujet\s: Compost", said)


def test_parsing_a_command_loads_no_translation(french):
    translations.cache_clear()
    assert french("--version").exit_code == 0
    assert translations.cache_info().currsize == 0
