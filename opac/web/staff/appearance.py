"""The library's name, logo, colours, links and covers."""

import re
from itertools import zip_longest
from xml.etree import ElementTree

import msgspec
from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.settings import stored as stored_settings
from indexer.settings.model import HeaderLink
from indexer.support.durable import write_durably
from indexer.support.errors import InputError
from indexer.support.i18n import _
from opac.web.site import covers
from opac.web.site.colours import SHIPPED, long_colour
from opac.web.site.context import site

MAX_LOGO_BYTES = 1 << 20
MAX_TEXT = 200
MAX_ADDRESS = 2000
MAX_LINKS = 12

blueprint = Blueprint("appearance", __name__)


@blueprint.route("/", methods=["GET", "POST"], strict_slashes=False)
def page() -> ResponseReturnValue:
    """The appearance form, which saves itself when posted."""
    links, error = [(link.label, link.url) for link in site().settings.library.links], None
    if request.method == "POST":
        try:
            _save()
        except InputError as problem:
            links, error = _typed_links() or links, problem
        else:
            flash(_("Saved. Patrons see the change now."))
            return redirect(url_for(".page"), 303)
    else:
        stored_settings.stored(site().index)  # A damaged file is told here, since patrons' pages pass over it.
    html = render_template(
        "staff/appearance.html",
        error=error,
        links=[*links, ("", ""), ("", "")][: max(MAX_LINKS, len(links))],
        colours={name: long_colour(getattr(site().settings.colours, name)) or SHIPPED[name] for name in SHIPPED},
        sources=covers.sources(),
        max_text=MAX_TEXT,
    )
    return html, 400 if error else 200


def _save() -> None:
    """Store what the form sent. A field that it did not send is left as it is."""
    folder = site().index
    changes = _form_changes()
    logo = request.files.get("logo")
    if logo and logo.filename and not _overruled("library.logo"):
        data = logo.stream.read(MAX_LOGO_BYTES + 1)
        name = stored_settings.LOGO + _logo_suffix(data, logo.filename)
        folder.mkdir(parents=True, exist_ok=True)
        write_durably(folder / name, data)
        changes["library.logo"] = name
    stored_settings.change_all(folder, {key: value for key, value in changes.items() if not _overruled(key)})
    logo_in_use = stored_settings.stored(folder).get("library.logo")
    for name in set(stored_settings.LOGOS) - {logo_in_use}:
        (folder / name).unlink(missing_ok=True)


def _form_changes() -> dict[str, object]:
    """The new value of each setting that the form sent, but for an uploaded logo. None restores the default."""
    form = request.form
    changes: dict[str, object] = {}
    for key in ("library.name", "library.tagline"):
        if key in form:
            changes[key] = typed_text(form[key])
    if "library.reserve_url" in form:
        changes["library.reserve_url"] = _reserve_url(form["library.reserve_url"].strip())
    if "link_label" in form:
        changes["library.links"] = _links()
    for name, shipped in SHIPPED.items():
        key = f"colours.{name}"
        if key in form:
            is_default = form[key].lower() == shipped or "shipped_colours" in form
            changes[key] = None if is_default else form[key]
    if "covers.source" in form:
        changes["covers.source"] = None if form["covers.source"] == "off" else form["covers.source"]
    if "remove_logo" in form:
        changes["library.logo"] = None
    return changes


def _overruled(key: str) -> bool:
    return stored_settings.overruled(site().settings, key)


def typed_text(typed: str) -> str:
    """A typed text on one line. Raises `InputError` if it is longer than `MAX_TEXT`."""
    text = " ".join(re.sub(r"[\x00-\x1f\x7f\ufffe\uffff]", " ", typed).split())
    if len(text) > MAX_TEXT:
        raise InputError(_("“%(text)s…” is too long: %(limit)s characters at most.", text=text[:30], limit=MAX_TEXT))
    return text


def _reserve_url(address: str) -> str:
    if address and not (re.fullmatch(r"https?://\S+", address) and len(address) <= MAX_ADDRESS):
        raise InputError(_("The reserve link must begin with https:// or http://, and have no space."))
    return address


def _typed_links() -> list[tuple[str, str]]:
    rows = zip_longest(request.form.getlist("link_label"), request.form.getlist("link_url"), fillvalue="")
    return [(label, url.strip()) for label, url in rows if label.strip() or url.strip()][:MAX_LINKS]


def _links() -> list[dict[str, str]]:
    links = [{"label": typed_text(label), "url": url} for label, url in _typed_links()]
    for number, link in enumerate(links, 1):
        try:
            msgspec.convert(link if len(link["url"]) <= MAX_ADDRESS else {}, HeaderLink)
        except msgspec.ValidationError as error:
            message = _("Link %(number)s needs a text, and an address that begins with https://.", number=number)
            raise InputError(message) from error
    return links


def _logo_suffix(data: bytes, name: str) -> str:
    """The file suffix that an image's content calls for. `theme` serves an SVG so that its scripts never run."""
    if len(data) <= MAX_LOGO_BYTES:
        if data.startswith(b"\x89PNG\r\n\x1a\n"):
            return ".png"
        if data.startswith(b"\xff\xd8\xff"):
            return ".jpg"
        try:
            if ElementTree.fromstring(data).tag == "{http://www.w3.org/2000/svg}svg":
                return ".svg"
        except (ElementTree.ParseError, ValueError, LookupError):
            pass
    raise InputError(_("%(file)s is not an SVG, PNG or JPEG image of 1 MB at most.", file=name))
