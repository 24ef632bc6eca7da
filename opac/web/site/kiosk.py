"""A room's kiosk: no link leaves it, no page of it is stored, and each visit is forgotten when it ends.

`js/kiosk.js` watches for idleness. Without scripts, a page moves on to `idle` and then to `finish` by itself.
"""

from functools import cache
from typing import Any, NamedTuple
from urllib.parse import quote, urljoin, urlsplit

from flask import Blueprint, Flask, Response, abort, redirect, render_template, request
from flask.typing import ResponseReturnValue

from opac.web.site import cookies
from opac.web.site.fixed import fixed
from opac.web.site.rooms import home_url, is_kiosk, room, serves

WARNING_SECONDS = 30
"""How long a patron has to answer the warning. WCAG 2.2.1 asks for 20 at least."""
RETRY_SECONDS = 60
"""How often a kiosk whose shelf is gone looks whether it is back."""

blueprint = Blueprint("kiosk", __name__)

Element = Any
"""An element of `lxml.html`."""


class Visit(NamedTuple):
    """What a kiosk's page needs in order to end the patron's visit."""

    seconds: int
    warning_seconds: int
    has_begun: bool
    """Whether there is anything to forget, as far as the server can tell."""
    idle_url: str
    finish_url: str


def install(app: Flask) -> None:
    """Add the kiosk's two routes, and put all its answers under its rules."""
    app.register_blueprint(blueprint)
    app.before_request(_keep_one_home)
    app.after_request(_apply_rules)
    app.jinja_env.globals["kiosk_visit"] = visit


def visit() -> Visit | None:
    """The visit that this request belongs to, or None if it does not come from a working kiosk."""
    here = room()
    if here is None or not here.is_kiosk:
        return None
    has_begun = request.endpoint != "public.home" or bool(request.args or cookies.of_the_kiosk())
    this_page = quote(request.script_root + request.path) + "?" + quote(request.query_string, safe="%&=+:,")
    idle_url = f"{home_url()}idle?back={quote(this_page.rstrip('?'), safe='')}"
    return Visit(here.shelf.kiosk_seconds, WARNING_SECONDS, has_begun, idle_url, f"{home_url()}finish")


@blueprint.before_request
def _refuse_elsewhere() -> None:
    if not is_kiosk():
        abort(404)


@blueprint.get("/idle")
def idle() -> str:
    """The warning as a page, for a browser without scripts."""
    back = request.args.get("back", "")
    stays = back.startswith("/") and Bounds().hold(_up_to_the_path(back))
    return render_template("rooms/idle.html", back=back if stays else home_url())


@blueprint.get("/finish")
def finish() -> ResponseReturnValue:
    """Forget the patron's selection and language, and go home."""
    response = Response(status=303, headers={"Location": home_url()})
    for name in cookies.of_the_kiosk():
        cookies.write(response, name, "", 0)
    return response


def _keep_one_home() -> ResponseReturnValue | None:
    here = room()
    return redirect(home_url()) if here and here.is_widened and request.endpoint == "public.home" else None


def _apply_rules(response: Response) -> Response:
    if not is_kiosk():
        return response
    response.headers["Cache-Control"] = "no-store"
    if room() is None:
        response.headers["Refresh"] = f"{RETRY_SECONDS}; url={home_url()}"
    if response.mimetype == "text/html" and response.status_code // 100 != 3 and (html := response.get_data(True)):
        import lxml.html

        document = lxml.html.document_fromstring(html)
        _confine(document)
        response.set_data(lxml.html.tostring(document, encoding="unicode", doctype="<!doctype html>"))
    return response


def confined_piece(html: str) -> str:
    """A piece of a page, which a script will insert, under the kiosk's rules if this request comes from one."""
    if not is_kiosk():
        return html
    import lxml.html

    holder: Element = lxml.html.fragment_fromstring(html, create_parent="div")
    _confine(holder)
    return str(lxml.html.tostring(holder, encoding="unicode")).removeprefix("<div>").removesuffix("</div>")


def _confine(root: Element) -> None:
    """Take out of a page every way of leaving the kiosk, and what its template marks `data-not-on-kiosk`.

    A link that leaves becomes its text. A button or a form that leaves would be useless, and goes whole.
    """
    for element in root.xpath(".//@data-not-on-kiosk/.. | .//link[@rel != 'stylesheet' and @rel != 'icon']"):
        element.drop_tree()
    path_stays = cache(Bounds().hold)  # A page links to a few paths many times.
    for form in root.xpath(".//form"):
        form.set("autocomplete", "off")  # Or the browser would offer the next patron what this one typed.
        if not path_stays(_up_to_the_path(form.get("action", ""))):
            form.drop_tree()
    for link in root.xpath(".//a[@href]"):
        if path_stays(_up_to_the_path(link.get("href"))):
            link.attrib.pop("target", None)
        elif "button" in link.classes:
            link.drop_tree()
        else:
            _make_text(link)


def _make_text(link: Element) -> None:
    link.tag = "span"
    for name in set(link.attrib) - {"dir", "lang", "hidden"}:
        del link.attrib[name]
    for icon in link.xpath("svg"):
        icon.drop_tree()


def _up_to_the_path(address: str) -> str:
    """An address without its parameters and its fragment."""
    return address.strip().partition("#")[0].partition("?")[0]


class Bounds:
    """Where the links of this request's page may lead."""

    def __init__(self) -> None:
        self._scheme = request.scheme
        self._host = request.host
        self._page = quote(request.script_root + request.path)
        self._home = home_url()
        self._serves = fixed(serves)

    def hold(self, address: str) -> bool:
        """Whether an address without parameters is a page of the same kiosk. A download or a feed is no such page."""
        as_browsers_read = address.replace("\\", "/").replace("%2e", ".").replace("%2E", ".")
        try:
            given = urlsplit(as_browsers_read)
        except ValueError:
            return False
        if given.scheme not in ("", self._scheme) or given.netloc not in ("", self._host):
            return False
        if as_browsers_read.startswith("///"):
            return False
        if not given.path:
            return not given.netloc
        path = urljoin(self._page, given.path)
        within = path.removeprefix(self._home).removeprefix("all/")
        return path == self._home or (path.startswith(self._home) and self._serves(f"/{within}"))
