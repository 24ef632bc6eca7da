"""A page's Markdown as HTML that runs nothing, fetches nothing and keeps a right outline under the page's title."""

import re
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from markupsafe import Markup

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.token import Token

GENERATED = "{{auto}}"
"""The paragraph that stands for what the catalogue writes itself, in a page that has such a part."""
MAX_ADDRESS = 2000
_SAFE_ADDRESS = re.compile(r"https?://[^/]|mailto:.|tel:.|/(?!/)", re.IGNORECASE)
_TOKENS_A_BLOCK = 3
"""A paragraph or a heading is its opening, its text and its closing."""


class Rendered(NamedTuple):
    """A text in HTML."""

    before: Markup
    """All of it, or what comes before the generated part."""
    after: Markup
    opening: Markup
    """The inside of its first paragraph, if it begins with one."""


@lru_cache(maxsize=256)
def rendered(text: str, root: str = "", has_generated_part: bool = False) -> Rendered:
    """The HTML of a text. `root` is the site's path, which goes before each link that begins with a slash."""
    tokens = _reader().parse(text)
    for token in tokens:
        token.attrs.pop("style", None)  # The alignment of a table's cell, which the security policy would refuse.
        if token.type == "table_open":
            token.attrs["tabindex"] = 0  # It may scroll.
        if token.children:
            token.children = _spans(token.children, root)
    cut = _generated_place(tokens) if has_generated_part else len(tokens)
    before = tokens[:cut]
    after = tokens[cut + _TOKENS_A_BLOCK :]
    opening = before[1:2] if before and before[0].type == "paragraph_open" else []
    return Rendered(_html(_outlined(before)), _html(_outlined(after)), _html(opening))


@cache
def _reader() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    class Reader(MarkdownIt):
        def validateLink(self, url: str) -> bool:
            return len(url) <= MAX_ADDRESS and _SAFE_ADDRESS.match(url) is not None

    # Librarians type an address or opening hours one line under another, and paste indented text.
    return Reader(options_update={"html": False, "breaks": True}).enable("table").disable("code")


def _html(tokens: list["Token"]) -> Markup:
    return Markup(_reader().renderer.render(tokens, _reader().options, {}))


def _spans(spans: list["Token"], root: str) -> list["Token"]:
    """The pieces of a line, with each picture as its description and each link under a name."""
    from markdown_it.token import Token

    kept: list[Token] = []
    link_start = 0
    for span in spans:
        if span.type == "image":
            span = Token("text", "", 0, content=span.content)
        elif span.type == "link_open":
            link_start = len(kept)
            if str(span.attrs["href"]).startswith("/"):
                span.attrs["href"] = f"{root}{span.attrs['href']}"
        elif span.type == "link_close" and not any(inside.content.strip() for inside in kept[link_start:]):
            kept.append(Token("text", "", 0, content=str(kept[link_start].attrs["href"])))
        kept.append(span)
    return kept


def _generated_place(tokens: list["Token"]) -> int:
    """Where the generated part goes: at its paragraph, or else at the end."""
    for place, token in enumerate(tokens):
        if token.type == "paragraph_open" and token.level == 0 and tokens[place + 1].content == GENERATED:
            return place
    return len(tokens)


def _outlined(tokens: list["Token"]) -> list["Token"]:
    """The tokens, with headings that begin at level 2 and skip no level. An empty heading is hidden."""
    above: list[str] = []
    for place, opening in enumerate(tokens):
        if opening.type != "heading_open":
            continue
        text, closing = tokens[place + 1 : place + _TOKENS_A_BLOCK]
        if any(span.content.strip() for span in text.children or []):
            above = [*(tag for tag in above if tag < opening.tag), opening.tag]
            opening.tag = closing.tag = f"h{min(len(above) + 1, 6)}"
        else:
            opening.hidden = closing.hidden = True
    return tokens
