"""The library's name, logo, colours, links and covers."""

import re
from itertools import zip_longest

import msgspec
from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.settings import stored as stored_settings
from indexer.settings.model import HeaderLink
from indexer.support.durable import write_durably
from indexer.support.errors import InputError
from indexer.support.i18n import _
from opac.web.site import asking, covers, forms
from opac.web.site.colours import SHIPPED, long_colour
from opac.web.site.context import site
from opac.web.staff import pictures

MAX_LOGO_BYTES = 1 << 20
MAX_TEXT = 200
MAX_ADDRESS = 2000
MAX_LINKS = 12

blueprint = Blueprint("appearance", __name__)


@blueprint.route("/", methods=["GET", "POST"], strict_slashes=False)
def page() -> ResponseReturnValue:
    """The appearance form, which saves itself when posted."""
    error = None
    if request.method == "POST":
        try:
            _save()
        except InputError as problem:
            error = problem
        else:
            flash(_("Saved. Patrons see the change now."))
            return redirect(url_for(".page"), 303)
    else:
        stored_settings.stored(site().index)  # A damaged file is told here, since patrons' pages pass over it.
    links = [(link.label, link.url) for link in site().settings.library.links]
    html = render_template(
        "staff/appearance.html",
        error=error,
        links=[*links, ("", ""), ("", "")][: max(MAX_LINKS, len(links))],
        colours=_colours(),
        sources=covers.sources(),
        max_text=MAX_TEXT,
        ask_address=asking.shown_address(site().settings.library.ask_url),
    )
    return html, 409 if isinstance(error, forms.Stale) else 400 if error else 200


def _colours() -> dict[str, str]:
    return {name: long_colour(getattr(site().settings.colours, name)).lower() or SHIPPED[name] for name in SHIPPED}


def _save() -> None:
    """Store what was edited in the form. Nothing is written until all of it is known to be right."""
    folder = site().index
    changes = {key: value for key, value in _form_changes().items() if not _overruled(key)}
    logo = _uploaded_logo()
    stored_settings.change_all(folder, changes)
    if logo:
        name, data = logo
        write_durably(folder / name, data)
        stored_settings.change(folder, "library.logo", name)
    logo_in_use = stored_settings.stored(folder).get("library.logo")
    for name in set(stored_settings.LOGOS) - {logo_in_use}:
        (folder / name).unlink(missing_ok=True)


def _uploaded_logo() -> tuple[str, bytes] | None:
    """The name under which to store the uploaded logo, and its content. None if there is none."""
    logo = request.files.get("logo")
    if not (logo and logo.filename) or _overruled("library.logo"):
        return None
    data = logo.stream.read(MAX_LOGO_BYTES + 1)
    suffix = pictures.suffix(data) if len(data) <= MAX_LOGO_BYTES else None
    if suffix and pictures.is_whole(data):
        return stored_settings.LOGO + suffix, data
    forms.refuse_file("logo")
    if suffix:
        raise InputError(_("%(file)s is cut short or damaged. Save the picture again.", file=logo.filename))
    raise InputError(_("%(file)s is not an SVG, PNG or JPEG image of 1 MB at most.", file=logo.filename))


def _saved_fields() -> dict[str, str]:
    """What is saved now for each field that holds one value, as the form shows it."""
    settings = site().settings
    return {
        "library.name": settings.library.name,
        "library.tagline": settings.library.tagline,
        "library.reserve_url": settings.library.reserve_url,
        "library.ask_url": asking.shown_address(settings.library.ask_url),
        "covers.source": settings.covers.source or "off",
        **{f"colours.{name}": colour for name, colour in _colours().items()},
    }


def _form_changes() -> dict[str, object]:
    """The new value of each setting that was edited, but for an uploaded logo. None restores the default."""
    changes = {key: _setting(key, typed) for key, typed in forms.changes(_saved_fields()).items()}
    if forms.is_edited("link_label") or forms.is_edited("link_url"):
        links = site().settings.library.links
        labels, urls = [link.label for link in links], [link.url for link in links]
        forms.refuse_if_changed({"link_label": "\n".join(labels), "link_url": "\n".join(urls)})
        changes["library.links"] = _links()
    if "shipped_colours" in request.form:
        changes |= {f"colours.{name}": None for name in SHIPPED}
    if "remove_logo" in request.form:
        changes["library.logo"] = None
    return changes


def _setting(key: str, typed: str) -> object:
    """The value to store for what was typed in one field."""
    section, name = key.split(".")
    if section == "colours":
        return None if typed.lower() == SHIPPED[name] else typed
    if section == "covers":
        return None if typed == "off" else typed
    if name == "ask_url":
        return _ask_url(typed)
    return _reserve_url(typed.strip()) if name == "reserve_url" else typed_text(typed)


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


def _ask_url(typed: str) -> str:
    address = asking.stored_address(typed) if len(typed) <= MAX_ADDRESS else None
    if address is None:
        raise InputError(_("For questions, give one e-mail address, or a form’s address that begins with https://."))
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
