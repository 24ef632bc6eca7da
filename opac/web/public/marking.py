"""Marks the searched words in the text of a page."""

from collections.abc import Callable
from functools import cache

from markupsafe import Markup, escape

from opac.search.results.listing import Listing


def marker(listing: Listing) -> Callable[[str], Markup]:
    """A function that escapes a text and wraps the searched words in <mark>."""
    if not listing.state.q:
        return escape
    split = listing.highlighter().split

    @cache
    def mark(text: str) -> Markup:
        return Markup(
            "".join([f"<mark>{escape(piece)}</mark>" if found else escape(piece) for piece, found in split(text)])
        )

    return mark
