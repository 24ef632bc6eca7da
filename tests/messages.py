"""Lists the messages that lack a translation: `python -m tests.messages`."""

import tomllib
from pathlib import Path

import click
from babel.messages import extract, pofile

from indexer.schema import FACETS
from indexer.support.notices import texts_to_translate
from opac.cli import main
from opac.cli.translation import help_texts, subcommands

ROOT = Path(__file__).parent.parent
TRANSLATIONS = ROOT / "templates" / "translations"
KEYWORDS = {"_": None, "N_": None, "gettext": None, "ngettext": (1, 2)}
LANGUAGES = sorted(path.name for path in TRANSLATIONS.iterdir())

FACET_LABELS = "indexer/schema.py (a facet)"
"""The other labels of that file are for staff."""
PUBLIC = ("config/", "opac/search/", "opac/web/", "templates/", "indexer/mapping/contents.py", FACET_LABELS)
STAFF = (
    "config/messages",
    "opac/web/lab/",
    "opac/web/staff/",
    "opac/web/protocols/",
    "templates/lab/",
    "templates/staff/",
    "opac/web/site/forms/",
    "opac/web/site/jobs.py",
    "opac/web/site/login.py",
    "opac/web/site/runner.py",
    "opac/web/site/sessions.py",
)
"""Staff pages and the command line are in French and English only."""


def commands(command=main, path=()):
    """Every command, with the words that call it."""
    yield path, command
    for below in subcommands(command, click.Context(command)):
        yield from commands(below, (*path, below.name))


def source_messages():
    """(file, message): a message is a string, or a singular and a plural."""
    for pattern, method in (
        ("indexer/**/*.py", "python"),
        ("opac/**/*.py", "python"),
        ("templates/**/*.html", "jinja2"),
    ):
        for path in sorted(ROOT.glob(pattern)):
            for found in extract.extract_from_file(
                method, path, KEYWORDS, options={"trimmed": "true", "silent": "false"}
            ):
                yield path.relative_to(ROOT).as_posix(), found[1]
    yield from ((FACET_LABELS, facet.label) for facet in FACETS.values())
    for path in sorted(ROOT.glob("config/codes/*.toml")):
        yield from (("config/codes", label) for label in tomllib.loads(path.read_text("utf-8")).values())
    for path in sorted(ROOT.glob("config/profiles/*.toml")):
        for rules in tomllib.loads(path.read_text("utf-8"))["fields"].values():
            for rule in rules if isinstance(rules, list) else [rules]:
                if "label" in rule:
                    yield "config/profiles", rule["label"]
    for _path, command in commands():
        yield from (("opac/cli", text) for _owner, text in help_texts(command, click.Context(command)))
    yield from (("config/messages", text) for text in texts_to_translate())


def translated(language):
    """(file, Babel message) for every entry of a language."""
    for path in sorted((TRANSLATIONS / language).glob("*.po")):
        with path.open("rb") as stream:
            yield from ((path.name, message) for message in pofile.read_po(stream, locale=language) if message.id)


def untranslated(language):
    done = {m.id for _, m in translated(language) if not m.fuzzy and all(m.string if m.pluralizable else [m.string])}
    wanted = (
        (file, message)
        for file, message in source_messages()
        if language == "fr" or (file.startswith(PUBLIC) and not file.startswith(STAFF))
    )
    return {message: file for file, message in wanted if message not in done}


if __name__ == "__main__":
    for language in LANGUAGES:
        for message, file in untranslated(language).items():
            print(f"{language} {file}: {message!r}")
