import ast
import re

import pytest

from indexer.support.i18n import speaking
from indexer.support.notices import OTHER, message_table, notice, on_pages
from tests.messages import ROOT, source_messages

KINDS = message_table("notices")
COMMAND = re.compile(r"opac [a-z]|(?<![\w-])--[a-z]")
BEYOND_PAGES = ("--full finds", "--address and", "to restore over it", "--config")
"""What only the command line does: harvesting, restoring, and naming a file of settings."""


def placeholders(text):
    return set(re.findall(r"%\((\w+)\)", text))


def names_a_command(text):
    return bool(COMMAND.search(text)) and not any(words in text for words in BEYOND_PAGES)


def test_each_kind_is_raised_and_with_the_values_that_its_text_needs():
    templates = "".join(path.read_text("utf-8") for path in ROOT.glob("templates/**/*.html"))
    raised = {(kind, frozenset()) for kind in re.findall(r'\bnotice\("(\w+)"\)', templates)}
    for path in (*ROOT.glob("indexer/**/*.py"), *ROOT.glob("opac/**/*.py")):
        source = path.read_text("utf-8")
        if re.search(r"support\.notices import .*\bnotice\b", source):
            for node in ast.walk(ast.parse(source)):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "notice":
                    raised.add((node.args[0].value, frozenset(value.arg for value in node.keywords)))
    assert raised == {(kind, frozenset(placeholders(about["text"]))) for kind, about in KINDS.items()}


def test_a_message_that_names_a_command_is_a_notice():
    written = [text for file, text in source_messages() if file.startswith("indexer/") and isinstance(text, str)]
    assert [text for text in written if names_a_command(text)] == []


@pytest.mark.parametrize("language", ["en", "fr"])
def test_every_kind_has_a_group_and_a_wording_for_pages_that_names_no_command(language):
    for kind, about in KINDS.items():
        message = notice(kind, **dict.fromkeys(placeholders(about["text"]), "X"))
        assert message.group in message_table("warnings") and (message.group == OTHER) == ("group" not in about)
        with speaking(language):
            in_a_terminal = str(message)
            with on_pages():
                on_a_page = str(message)
        assert (on_a_page != in_a_terminal) == ("page" in about)
        assert not names_a_command(on_a_page) or any(words in about["text"] for words in BEYOND_PAGES)


def test_no_notice_is_written_twice():
    texts = {about["text"] for about in KINDS.values()}
    assert len(texts) == len(KINDS)
    assert [(file, text) for file, text in source_messages() if text in texts and file != "config/messages"] == []
