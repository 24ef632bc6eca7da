"""The docs against the tree: links, tables and examples."""

import doctest
import re
import subprocess
import sys
import urllib.request
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import click
import pytest
from markdown_it import MarkdownIt

import opac
from opac.cli import main
from opac.web.staff.manual import GUIDES, anchor
from tests.messages import translated

ROOT = Path(__file__).parent.parent
README, DOCS = ROOT / "README.md", ROOT / "docs"
PAGES = [README, *sorted(DOCS.rglob("*.md"))]


@cache
def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text("utf-8"))


def links(page):
    spans = (span for token in tokens(page) for span in token.children or ())
    return [span.attrs.get("href") or span.attrs["src"] for span in spans if span.type in ("link_open", "image")]


def anchors(page):
    titles = (tokens(page)[n + 1].content for n, token in enumerate(tokens(page)) if token.type == "heading_open")
    return set(map(anchor, titles))


def test_relative_links_lead_to_a_file_and_a_heading():
    relative = [(page, url) for page in PAGES for url in map(urlsplit, links(page)) if not url.scheme]
    assert len(relative) > len(PAGES)
    broken = []
    for page, url in relative:
        target = page.parent / unquote(url.path) if url.path else page
        if not target.exists() or (url.fragment and unquote(url.fragment) not in anchors(target)):
            broken.append(f"{page.name}: {url.geturl()}")
    assert broken == []


def test_the_readme_leads_to_every_page():
    linked = {url for url in links(README) if url.endswith(".md")}
    assert linked == {page.relative_to(ROOT).as_posix() for page in PAGES[1:]}


def test_pages_and_files_that_are_named_exist():
    sources = [path for name in ("config", "indexer", "opac") for path in (ROOT / name).rglob("*.*")]
    texts = [path.read_text("utf-8") for path in (*PAGES, *sources) if path.suffix in (".md", ".py", ".toml")]
    pattern = r"\b(?:docs|config|indexer|opac|tests|benchmarks)/[\w/-]+\.(?:md|py|toml|txt)\b"
    named = {name for text in texts for name in re.findall(pattern, text)} - {"config/systems/example.toml"}
    assert len(named) > 20
    assert [name for name in named if not (ROOT / name).exists()] == []


def commands_of(tutorial):
    """Its blocks of commands: installing, serving, then the others."""
    return [token.content for token in tokens(DOCS / tutorial) if token.info == "sh"]


@pytest.mark.parametrize("tutorial", ["tutorial.md", "fr/tutoriel.md"])
def test_the_tutorials_commands_run(tmp_path, tutorial):
    install, serve, *others = commands_of(tutorial)
    assert install == commands_of("tutorial.md")[0]  # test_install runs it.
    (tmp_path / ".venv/bin").mkdir(parents=True)
    (tmp_path / ".venv/bin/activate").write_text(f'PATH="{Path(sys.executable).parent}:$PATH"')
    (tmp_path / "config").symlink_to(ROOT / "config")
    script = f". .venv/bin/activate; exec {serve.strip()} --port 0"
    with subprocess.Popen(["sh", "-c", script], cwd=tmp_path, stderr=subprocess.PIPE, text=True) as server:
        try:
            link = next(line for line in server.stderr if "key=" in line)
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(link.strip(), timeout=30) as page:
                assert "Créer le compte" in page.read().decode()
        finally:
            server.terminate()
    printed = subprocess.check_output(["sh", "-ec", "".join(others)], cwd=tmp_path, text=True)
    assert "Harmonie du soir" in printed and len(list(tmp_path.glob("*.zip"))) == 1


@pytest.mark.parametrize("language", GUIDES)
def test_the_guides_name_buttons_as_the_screens_do(language):
    shown = {message.string if language == "fr" else message.id for _file, message in translated("fr")}
    texts = [" ".join((DOCS / f"{name}.md").read_text("utf-8").split()) for name in GUIDES[language]]
    named = {label for text in texts for label in re.findall(r"\*\*(.+?)\*\*", text)}
    assert len(named) > 20
    assert named - shown == set()
    assert language != "fr" or all("écrite par un modèle" in text for text in texts)


def test_every_command_has_a_row():
    cells = re.findall(r"(?m)^\| (`opac .*?) \| ", (DOCS / "reference/commands.md").read_text("utf-8"))
    context, missing = click.Context(main), []
    for name in main.list_commands(context):
        row = " ".join(cell for cell in cells if re.search(rf"`opac {name}[ `]", cell))
        words = [name, *getattr(main.get_command(context, name), "commands", ())]
        missing += [(name, word) for word in words if not re.search(rf"[ `]{word}[ `]", row)]
    assert missing == []
    assert set(re.findall(r"`opac ([a-z-]+)", " ".join(cells))) == set(main.list_commands(context))


def test_every_exported_name_is_documented():
    page = (DOCS / "reference/api.md").read_text("utf-8")
    methods = [f"Catalogue.{name}" for name in vars(opac.Catalogue) if not name.startswith("_")]
    assert [name for name in (*opac.__all__, *methods) if not re.search(rf"`{name}[`(]", page)] == []


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(token.content for token in tokens(DOCS / "reference/api.md") if token.info == "pycon")
    outcome = doctest.DocTestRunner(verbose=False).run(doctest.DocTestParser().get_doctest(text, {}, "api.md", None, 0))
    assert (outcome.failed, outcome.attempted) == (0, text.count(">>> "))
    assert outcome.attempted
