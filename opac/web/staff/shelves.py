"""Where managers make and arrange shelves."""

from flask import Blueprint, abort, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup
from msgspec.structs import replace

from indexer.settings import stored as stored_settings
from indexer.support.errors import InputError
from indexer.support.i18n import _
from opac.library import shelves as library
from opac.library.shelves import MAX_NAME, MAX_SHELVES, Shelf, in_order
from opac.web.site import forms
from opac.web.site.context import site
from opac.web.site.selection import selected
from opac.web.site.shelves import shelf_reader, shelves
from opac.web.site.templating import upper_first
from opac.web.staff import shelf_forms, versions

blueprint = Blueprint("shelves", __name__, url_prefix="/shelves")

PREVIEWED = 6
SITES = "library.framed_by"
SNIPPET = Markup('<iframe src="%s" title="%s" width="100%%" height="360" style="border:0" loading="lazy"></iframe>')


@blueprint.get("")
def listed() -> str:
    """The shelves in their order, the deleted ones, and the sites that may frame them."""
    reader = shelf_reader()
    standing = in_order(shelves().current())
    return render_template(
        "staff/front/shelves.html",
        shelves=standing,
        totals={slug: reader.page(shelf, 1, 1) for slug, shelf in standing.items()},
        deleted=shelves().deleted(),
        limit=MAX_SHELVES,
    )


@blueprint.get("/new")
def new() -> str:
    """The form that makes a shelf of the search, or of the records, that the address names."""
    shelf = _asked_shelf()
    filters = list(shelf_forms.filter_labels(shelf.search).values())
    words = filter(None, [dict(shelf.search).get("q"), *filters])
    is_list = shelf.records is not None
    return render_template(
        "staff/front/new_shelf.html",
        shelf=shelf,
        shown=shelf_reader().page(shelf, 1, PREVIEWED),
        filters=filters,
        name=upper_first(", ".join(words))[:MAX_NAME],
        alike={
            slug: one for slug, one in in_order(shelves().current()).items() if (one.records is not None) == is_list
        },
        limits=library,
    )


@blueprint.post("/new")
def create() -> ResponseReturnValue:
    """Make the shelf, after the others. With `into`, give its search or its records to a shelf that exists."""
    asked = _asked_shelf()
    if slug := request.form.get("into"):
        return _save(slug, _merged(_shelf(slug), asked))
    shelf = replace(
        asked,
        name=shelf_forms.checked_name(request.form.get("name", "")),
        text=shelf_forms.checked_text(request.form.get("text", "")),
        on_home="on_home" in request.form,
        place=shelves().next_place(),
    )
    if slug := _twin_of(shelf):
        flash(_("This shelf exists already."), "warning")
        return redirect(url_for(".edit", slug=slug), 303)
    _refuse_if_full()
    slug = shelves().add(shelf.name, shelf, g.staff)
    flash(_("The shelf is made. Patrons see it now."))
    return redirect(url_for(".edit", slug=slug), 303)


def _twin_of(shelf: Shelf) -> str | None:
    """The slug of a shelf of the same name and documents, as when the form is sent again after the Back button."""
    for slug, other in shelves().current().items():
        if (other.name, other.search, other.records) == (shelf.name, shelf.search, shelf.records):
            return slug
    return None


@blueprint.get("/edit/<slug>")
def edit(slug: str) -> str:
    """A shelf's form, its addresses and its earlier versions."""
    shelf = shelves().current().get(slug) or abort(404)
    shown = shelf_reader().page(shelf, 1, len(shelf.records or ()) or 1)
    return render_template(
        "staff/front/shelf.html",
        slug=slug,
        shelf=shelf,
        shown=shown,
        hits={hit.id: hit for hit in shown.hits},
        fields=shelf_forms.shown_fields(shelf),
        filters=shelf_forms.filter_labels(shelf.search),
        to_add=[one for one in selected() if one not in (shelf.records or ())],
        snippet=str(SNIPPET % (url_for("shelves.embed", slug=slug, _external=True), shelf.title)),
        versions=shelves().versions(slug),
        limits=library,
    )


@blueprint.post("/edit/<slug>")
def save(slug: str) -> ResponseReturnValue:
    """Store what was edited. With `add_selection`, the manager's selection joins the list."""
    shelf = shelf_forms.edited(slug, _shelf(slug))
    if "add_selection" in request.form:
        shelf = _merged(shelf, Shelf("", records=tuple(selected())))
    return _save(slug, shelf)


@blueprint.post("/move/<slug>")
def move(slug: str) -> ResponseReturnValue:
    """Move a shelf up or down the home page."""
    shelves().move(slug, -1 if request.form.get("way") == "up" else 1)
    return redirect(url_for(".listed", _anchor=f"shelf-{slug}"), 303)


@blueprint.post("/delete/<slug>")
def delete(slug: str) -> ResponseReturnValue:
    """Delete a shelf. Its versions are kept."""
    question = _("Delete “%(name)s”? Its addresses will stop working until you restore it.", name=_shelf(slug).title)
    forms.ask_first(question, _("Delete the shelf"))
    shelves().save(slug, None, g.staff)
    flash(_("The shelf is deleted."))
    return redirect(url_for(".listed"), 303)


@blueprint.post("/restore/<slug>")
def restore(slug: str) -> ResponseReturnValue:
    """Bring back a version. A shelf that stands keeps its place, and a deleted one comes after the others."""
    version = versions.asked_version(shelves(), slug)
    standing = shelves().current().get(slug)
    if standing is None:
        _refuse_if_full()
    shelves().save(slug, replace(version, place=standing.place if standing else shelves().next_place()), g.staff)
    flash(_("This version is restored."))
    return redirect(url_for(".edit", slug=slug), 303)


@blueprint.post("/sites")
def sites() -> ResponseReturnValue:
    """Store the sites that may show a shelf in a frame."""
    if stored_settings.overruled(site().settings, SITES):
        raise InputError(_("Set in the server’s settings file (--config), which wins over this page."))
    for typed in forms.changes({"sites": "\n".join(site().settings.library.framed_by)}).values():
        stored_settings.change(site().index, SITES, shelf_forms.checked_sites(typed) or None)
    flash(_("Saved. Patrons see the change now."))
    return redirect(url_for(".listed"), 303)


def _asked_shelf() -> Shelf:
    """A shelf with no name yet: the records that the address names by `id`, or else its search."""
    if ids := request.args.getlist("id"):
        return Shelf("", records=shelf_forms.checked_list((), ids))
    return Shelf("", search=shelf_forms.checked_search(request.args.items(multi=True)))


def _merged(shelf: Shelf, asked: Shelf) -> Shelf:
    """The shelf with the other's records added to its list, or with the other's search in place of its own."""
    if shelf.records is not None and asked.records is not None:
        return replace(shelf, records=shelf_forms.checked_list(shelf.records, list(asked.records)))
    if shelf.records is None and asked.records is None:
        return replace(shelf, search=asked.search)
    raise InputError(_("A shelf is either a search or a list, and stays so."))


def _shelf(slug: str) -> Shelf:
    """The shelf that a form is about."""
    shelf = shelves().current().get(slug)
    if shelf is None:
        flash(_("This shelf has been deleted. Restore it, then change it."), "warning")
        abort(redirect(url_for(".listed"), 303))
    return shelf


def _save(slug: str, shelf: Shelf) -> ResponseReturnValue:
    """Keep a new version if anything changed, and go back to the shelf's form."""
    if shelf != _shelf(slug):
        shelves().save(slug, shelf, g.staff)
    flash(_("Saved. Patrons see the change now."))
    return redirect(url_for(".edit", slug=slug), 303)


def _refuse_if_full() -> None:
    if len(shelves().current()) >= MAX_SHELVES:
        raise InputError(_("A catalogue has %(limit)s shelves at most. Delete one first.", limit=MAX_SHELVES))
