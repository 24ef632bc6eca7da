"""Where managers write the library's pages."""

from flask import Blueprint, abort, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.support.errors import InputError
from indexer.support.i18n import N_, _
from opac.library.pages import store
from opac.library.pages.markup import GENERATED
from opac.library.pages.store import ACCESSIBILITY, DRAFT_LANGUAGES, LEGAL_PAGES, Page, Pages, blanks, draft, in_order
from opac.web.site import forms
from opac.web.site.context import site
from opac.web.staff import page_form, versions

blueprint = Blueprint("pages", __name__, url_prefix="/pages")

MAX_PAGES = 100
"""Beside the legal ones."""
PLACES = {
    "footer": N_("In the footer"),
    "header": N_("In the header"),
    "announcement": N_("As an announcement, above every page"),
    "unlisted": N_("By its address and by a search only"),
}


def _pages() -> Pages:
    return Pages(site().index)


@blueprint.get("")
def listed() -> str:
    """The library's pages, the three legal ones, and those that were deleted."""
    saved = in_order(_pages().current())
    return render_template(
        "staff/front/pages.html",
        own={slug: page for slug, page in saved.items() if slug not in LEGAL_PAGES},
        legal={slug: saved.get(slug) or _draft(slug) for slug in LEGAL_PAGES},
        deleted=_pages().deleted(),
        saved=saved,
        day=store.local_day(),
        PLACES=PLACES,
    )


@blueprint.route("/new", methods=["GET", "POST"])
@blueprint.route("/edit/<slug>", methods=["GET", "POST"])
def edit(slug: str | None = None) -> ResponseReturnValue:
    """A page's form. Sending it shows a preview, or saves the page."""
    page = _starting_point(slug)
    if request.method != "POST":
        return _editor(slug, page)
    fields = page_form.fields_of(page)
    if "preview" in request.form:
        typed = {name: request.form.get(name, "") for name in fields if forms.is_edited(name)}
        preview = page_form.page_of(fields | typed, slug, store.local_day())
        forms.show_again()
        return _editor(slug, page, preview)
    edited = page_form.page_of(fields | forms.changes(fields), slug, store.local_day())
    slug = _save(slug, edited)
    flash(_("The page is saved and published.") if edited.is_published else _("The page is saved as a draft."))
    return redirect(url_for(".edit", slug=slug), 303)


@blueprint.post("/delete/<slug>")
def delete(slug: str) -> ResponseReturnValue:
    """Delete a page. Its versions stay, so it can be restored."""
    if page := _pages().current().get(slug):
        forms.ask_first(_("Delete the page “%(title)s”?", title=page.title), _("Delete the page"))
        _pages().save(slug, None, g.staff)
    flash(_("The page is deleted. You can restore it below."))
    return redirect(url_for(".listed"), 303)


@blueprint.post("/restore/<slug>")
def restore(slug: str) -> ResponseReturnValue:
    """Put an earlier version of a page back in force."""
    _refuse_one_too_many(slug)
    versions.restore(_pages(), slug)
    return redirect(url_for(".edit", slug=slug), 303)


def _draft(slug: str) -> Page:
    """The shipped draft, in the language that the address asks for, or else in the library's or in English."""
    wishes = (request.args.get("draft"), site().settings.library.language, "en")
    return draft(slug, next(code for code in wishes if code in DRAFT_LANGUAGES))


def _starting_point(slug: str | None) -> Page:
    """What the form shows. A deleted page still has one, since a colleague may have been writing in it."""
    if slug is None:
        return Page("", language=site().settings.library.language)
    if page := _pages().current().get(slug):
        return page
    if slug in LEGAL_PAGES:
        return _draft(slug)
    return next((one.content for one in _pages().versions(slug) if one.content), None) or abort(404)


def _editor(slug: str | None, page: Page, preview: Page | None = None) -> str:
    history = _pages().versions(slug) if slug else []
    return render_template(
        "staff/front/page.html",
        slug=slug,
        saved=page,
        fields=page_form.fields_of(page),
        preview=preview,
        history=history,
        is_saved=bool(history and history[0].content),
        is_legal=slug in LEGAL_PAGES,
        has_audit=slug == ACCESSIBILITY,
        blanks=blanks(preview or page) if slug in LEGAL_PAGES else [],
        day=store.local_day(),
        limits=page_form,
        PLACES=PLACES,
        GENERATED=GENERATED,
        DRAFT_LANGUAGES=DRAFT_LANGUAGES,
    )


def _save(slug: str | None, page: Page) -> str:
    """Keep the page, and return its slug."""
    _refuse_one_too_many(slug)
    if slug in LEGAL_PAGES and page.is_published and (left := blanks(page)):
        raise InputError(
            _(
                "The page cannot be published while it has blanks, such as %(blank)s. It can be saved as a draft.",
                blank=left[0],
            )
        )
    if slug is None:
        return _pages().add(page.title, page, g.staff, reserved=LEGAL_PAGES)
    if page != _pages().current().get(slug):
        _pages().save(slug, page, g.staff)
    return slug


def _refuse_one_too_many(slug: str | None) -> None:
    own = _pages().current().keys() - set(LEGAL_PAGES)
    if slug not in own and slug not in LEGAL_PAGES and len(own) >= MAX_PAGES:
        raise InputError(_("There are already %(most)s pages. Delete one first.", most=MAX_PAGES))
