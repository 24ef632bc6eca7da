"""The docs against the tree: links, tables and examples."""

import doctest
import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import click
from markdown_it import MarkdownIt

import opac
from opac.cli import main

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
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_relative_links_lead_to_a_file_and_a_heading():
    relative = [(page, url) for page in PAGES for url in map(urlsplit, links(page)) if not url.scheme]
    assert len(relative) > len(PAGES)
    broken = []
    for page, url in relative:
        target = page.parent / unquote(url.path) if url.path else page
        if not target.exists() or (url.fragment and unquote(url.fragment) not in anchors(target)):
            broken.append(f"{page.name}: {url.geturl()}")
    assert broken == []


def test_every_page_has_a_row_in_the_readme():
    rows = re.findall(r"(?m)^\| \[[^]]+\]\((docs/[^)]+)\) \|", README.read_text("utf-8"))
    assert set(rows) == {page.relative_to(ROOT).as_posix() for page in PAGES[1:]}


def test_every_command_has_a_row():
    cells = re.findall(r"(?m)^\| (`opac .*?) \| ", (DOCS / "commands.md").read_text("utf-8"))
    context, missing = click.Context(main), []
    for name in main.list_commands(context):
        row = " ".join(cell for cell in cells if re.search(rf"`opac {name}[ `]", cell))
        words = [name, *getattr(main.get_command(context, name), "commands", ())]
        missing += [(name, word) for word in words if not re.search(rf"[ `]{word}[ `]", row)]
    assert missing == []
    assert set(re.findall(r"`opac ([a-z-]+)", " ".join(cells))) == set(main.list_commands(context))


def test_every_exported_name_is_documented():
    page = (DOCS / "api.md").read_text("utf-8")
    methods = [f"Catalogue.{name}" for name in vars(opac.Catalogue) if not name.startswith("_")]
    assert [name for name in (*opac.__all__, *methods) if not re.search(rf"`{name}[`(]", page)] == []


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(token.content for token in tokens(DOCS / "api.md") if token.info == "pycon")
    outcome = doctest.DocTestRunner(verbose=False).run(doctest.DocTestParser().get_doctest(text, {}, "api.md", None, 0))
    assert (outcome.failed, outcome.attempted) == (0, text.count(">>> "))
    assert outcome.attempted
