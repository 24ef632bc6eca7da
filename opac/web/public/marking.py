"""Marks the searched words in the text of a page."""

from collections.abc import Callable

from markupsafe import Markup, escape

from indexer.text.words import Memo
from opac.search.results.listing import Listing


def marker(listing: Listing) -> Callable[[str], Markup]:
    """A function that escapes a text and wraps the searched words in <mark>."""
    if not listing.state.q:
        return escape
    split = listing.highlighter().split

    def mark(text: str) -> Markup:
        pieces = [f"<mark>{escape(piece)}</mark>" if found else escape(piece) for piece, found in split(text)]
        return Markup("".join(pieces))

    return Memo(mark).__getitem__  # The hits of a page share many headings and names.
