"""The manual, on the staff pages, so that it is at hand wherever Sommaire is installed."""

import posixpath
import re
from functools import cache
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from flask import Blueprint, abort, redirect, render_template, send_from_directory, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from indexer.support.i18n import N_, language
from indexer.support.resources import DOCS
from opac.web.site.login import EVERY_ROLE, guard

if TYPE_CHECKING:
    from markdown_it.token import Token

GUIDES = {
    "fr": (
        *("fr/tutoriel", "fr/sommaires", "fr/exporter", "fr/mettre-a-jour", "fr/etageres", "fr/borne", "fr/pages"),
        *("fr/recherches", "fr/renvois", "fr/mesurer"),
    ),
    "en": (
        *("tutorial", "guides/contents", "guides/export", "guides/nightly", "guides/shelves", "guides/kiosk"),
        *("guides/pages", "guides/searches", "guides/references", "guides/measure"),
    ),
}

blueprint = Blueprint("manual", __name__, url_prefix="/staff/manual")
guard(blueprint, N_("Help"), "manual.first", roles=EVERY_ROLE)


def anchor(heading: str) -> str:
    """The id of a heading, as GitHub makes it, so that the same links work there."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


@cache
def _titles() -> dict[str, str]:
    pages = {path.relative_to(DOCS).as_posix(): path.read_text("utf-8") for path in DOCS.rglob("*.md")}
    return {name: text.partition("\n")[0].removeprefix("# ") for name, text in pages.items()}


def _guides() -> list[str]:
    return [f"{name}.md" for name in GUIDES.get(language.get(), GUIDES["en"])]


@blueprint.get("/")
def first() -> ResponseReturnValue:
    """A redirection to the tutorial, in the reader's language."""
    return redirect(url_for(".page", name=_guides()[0]))


@blueprint.get("/<path:name>")
def page(name: str) -> ResponseReturnValue:
    """One page of the manual, or one of its pictures."""
    if name.endswith(".png"):
        return send_from_directory(DOCS, name)
    if name not in _titles():
        abort(404)
    written_in = "fr" if name.startswith("fr/") else "en"
    given = {"name": name, "titles": _titles(), "guides": _guides(), "written_in": written_in}
    return render_template("staff/manual.html", body=_html(name), **given)


@cache
def _html(name: str) -> Markup:
    from markdown_it import MarkdownIt

    reader = MarkdownIt(options_update={"html": False}).enable("table")
    tokens = reader.parse((DOCS / name).read_text("utf-8"))
    for place, token in enumerate(tokens):
        if token.type == "heading_open":
            token.attrs["id"] = anchor(tokens[place + 1].content)
        elif token.type in ("table_open", "fence"):
            token.attrs["tabindex"] = 0  # It may scroll.
        _unlink_sources(token.children or [], posixpath.dirname(name))
    return Markup(reader.renderer.render(tokens, reader.options, {}))


def _unlink_sources(spans: list["Token"], folder: str) -> None:
    """Hide the links that lead out of the manual, since the project's other files are not served."""
    outside = False
    for span in spans:
        if span.type == "link_open":
            target = posixpath.join(folder, urlsplit(str(span.attrs["href"])).path)
            outside = posixpath.normpath(target).startswith("..")
        if span.type in ("link_open", "link_close"):
            span.hidden = outside
