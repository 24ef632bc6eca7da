"""The site's shelves."""

from flask import current_app

from opac.library.shelves import Shelves
from opac.web.site.context import site


def shelves() -> Shelves:
    """The file of shelves, which this process keeps open."""
    held: Shelves = current_app.extensions.setdefault("shelves", Shelves(site().index))
    return held
