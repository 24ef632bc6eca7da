"""A selection without an account. The ids are in the patron's cookie, or in a link; the server keeps nothing."""

import re
import zlib
from urllib.parse import quote, urlsplit

from flask import Blueprint, abort, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.mapping.description import Description
from indexer.support.i18n import _
from opac.search.request.state import BadRequest
from opac.web.site import cookies
from opac.web.site.answers import json_response
from opac.web.site.context import searcher
from opac.web.site.selection import COOKIE, COOKIE_FORMAT, MAX_RECORDS, selected
from opac.web.site.urls import with_params

__all__ = ["COOKIE", "COOKIE_SECONDS", "blueprint"]

blueprint = Blueprint("selection", __name__, url_prefix="/selection")

COOKIE_SECONDS = 30 * 24 * 3600
_COOKIE_BYTES = 3900
_FORM_BYTES = 256 * 1024
_LOCAL_PATH = re.compile(r"/(?![/\\])[!-~]*")


blueprint.add_app_template_global(selected)


@blueprint.app_template_global()
def selection_anchor(record_id: str) -> str:
    """The HTML id of a record's selection button."""
    return f"select-{zlib.crc32(record_id.encode()):08x}"


@blueprint.app_template_global()
def current_url() -> str:
    """This page's local address, for a form to come back to."""
    return with_params(quote(request.script_root + request.path), _safe_params())


def _safe_params() -> list[tuple[str, str]]:
    return [(name, value) for name, value in request.args.items(multi=True) if name.isidentifier() and name.isascii()]


@blueprint.get("")
def show() -> ResponseReturnValue:
    """The page of the patron's selection, or of one shared by a link."""
    ids = _asked()
    records = _records(ids)
    params = [("id", record.id) for record in records]
    page = render_template(
        "public/selection.html",
        records=records,
        withdrawn=len(ids) - len(records),
        shared="id" in request.args,
        link=with_params(url_for(".show", _external=True), params),
        params=params,
        limit=MAX_RECORDS,
        days=COOKIE_SECONDS // (24 * 3600),
    )
    return page, {"Cache-Control": "no-store"}


@blueprint.post("")
def change() -> ResponseReturnValue:
    """Add records to the selection, remove some, or clear it."""
    if not _from_this_site():
        abort(403, _("A selection can only be changed from the catalogue’s own pages."))
    request.max_content_length = _FORM_BYTES
    added = request.form.getlist("add")
    removed = request.form.getlist("remove")
    kept = [] if "clear" in request.form else [one for one in selected() if one not in removed]
    known = (one for one in dict.fromkeys([*kept, *added[: MAX_RECORDS + 1]]) if searcher().generation.source(one))
    ids = list(known)
    value = "|".join([COOKIE_FORMAT, *(quote(one, safe="") for one in ids)])
    if len(ids) > MAX_RECORDS or len(value) > _COOKIE_BYTES:
        raise BadRequest(_("Your selection is full. Download it or remove some documents, then try again."))
    wants_json = request.accept_mimetypes.best == "application/json"
    response = (
        json_response({"ids": ids}) if wants_json else make_response(redirect(_way_back([*added, *removed]), 303))
    )
    cookies.write(response, COOKIE, value, COOKIE_SECONDS if ids else 0)
    return response


def _from_this_site() -> bool:
    """Browsers say where a form was sent from, and a page cannot make them lie."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site == "same-origin"
    try:
        return urlsplit(request.headers.get("Origin") or request.referrer or "").netloc == request.host
    except ValueError:
        return False


def _way_back(changed: list[str]) -> str:
    back = request.form.get("back", "")
    if not _LOCAL_PATH.fullmatch(back):
        return url_for(".show")
    return f"{back}#{selection_anchor(changed[0])}" if changed else back


def _asked() -> list[str]:
    ids = list(dict.fromkeys(request.args.getlist("id")))
    if len(ids) > MAX_RECORDS:
        raise BadRequest(_("A selection holds up to %(limit)s documents.", limit=MAX_RECORDS))
    return ids or selected()


def _records(ids: list[str]) -> list[Description]:
    return [record for record in map(searcher().record, ids) if record]
