"""The cookie that holds a selection of records."""

from urllib.parse import unquote

from flask import g

from opac.web.site import cookies

MAX_RECORDS = 100
COOKIE = "selection"
COOKIE_FORMAT = "v1"


def selected() -> list[str]:
    """The identifiers of the records in the patron's cookie."""
    if "selected" not in g:
        version, *ids = cookies.read(COOKIE).split("|")
        g.selected = list(dict.fromkeys(map(unquote, ids)))[:MAX_RECORDS] if version == COOKIE_FORMAT else []
    return list(g.selected)
