"""A shelf's page, its frame for another site, and the shelves of the home page."""

from flask import Blueprint, Flask, Response, abort, redirect, render_template, request, request_finished, url_for
from flask.blueprints import BlueprintSetupState
from flask.typing import ResponseReturnValue
from markupsafe import escape

from opac.library.shelf_reader import Shown
from opac.library.shelves import Shelf, in_order
from opac.search.request.state import DEFAULT_SIZE, MAX_PAGE, SearchState, number
from opac.web.public.trail import HitLinks
from opac.web.site import security
from opac.web.site.paging import Pager
from opac.web.site.rooms import room
from opac.web.site.shelves import MANAGER_COOKIE, shelf_or_404, shelf_reader, shelves
from opac.web.site.urls import record_url, with_params

blueprint = Blueprint("shelves", __name__, url_prefix="/shelf")

ON_HOME_PAGE = 6
IN_FRAME = 12


class ShelfLinks(HitLinks):
    """The links of a shelf's records. They carry no search, since the patron made none."""

    def record(self, record_id: str, rank: int | None) -> str:
        """The address of a record's page."""
        return record_url(record_id)


def home_shelves() -> list[tuple[str, Shelf, Shown]]:
    """The home page's shelves in order, each with its slug and first records. Empty ones are left out."""
    reader = shelf_reader()
    here = room()
    listed = [
        (slug, shelf, reader.first(shelf, ON_HOME_PAGE))
        for slug, shelf in in_order(shelves().for_patrons()).items()
        if shelf.on_home and not (here and here.slug == slug)
    ]
    return [(slug, shelf, shown) for slug, shelf, shown in listed if shown.hits]


@blueprint.app_template_global()
def may_make_shelf() -> bool:
    """Whether to offer the link that makes a shelf: a manager has logged in with this browser."""
    return MANAGER_COOKIE in request.cookies and room() is None


@blueprint.app_template_global()
def new_shelf_url(params: list[tuple[str, str]]) -> str:
    """The address of the staff page that makes a shelf of a search, or of the records named by `id`."""
    return with_params(url_for("front.shelves.new"), params)


@blueprint.get("/<slug>")
def show(slug: str) -> ResponseReturnValue:
    """A shelf's page."""
    shelf = shelf_or_404(slug)
    page = number("page", request.args.get("page") or None, 1, MAX_PAGE) or 1
    shown = shelf_reader().page(shelf, page, DEFAULT_SIZE)
    pager = Pager(page, DEFAULT_SIZE, shown.total, lambda n: url_for(".show", slug=slug, page=n if n > 1 else None))
    if page > pager.last:
        return redirect(pager.url(pager.last))
    search = shelf.state if shelf.records is None and shown.total else None
    links = ShelfLinks(search or SearchState())
    return render_template(
        "public/shelf.html", slug=slug, shelf=shelf, shown=shown, pager=pager, search=search, links=links, mark=escape
    )


@blueprint.get("/<slug>/embed")
def embed(slug: str) -> Response:
    """A shelf's first records, for a frame. Once the shelf is deleted, the frame says so and leads to the catalogue."""
    if room():
        abort(404)
    shelf = shelves().for_patrons().get(slug)
    shown = shelf_reader().first(shelf, IN_FRAME) if shelf else None
    page = render_template("public/shelf_frame.html", slug=slug, shelf=shelf, shown=shown)
    return security.allow_framing(Response(page, 200 if shelf else 404))


def _drop_the_frames_cookies(_app: Flask, response: Response) -> None:
    """The frame's readers are another site's visitors. This runs last, after whatever might set a cookie."""
    if request.endpoint == "shelves.embed":
        response.headers.remove("Set-Cookie")


@blueprint.record_once
def _install(state: BlueprintSetupState) -> None:
    request_finished.connect(_drop_the_frames_cookies, state.app)
