"""The library's own pages, and what every other page shows of them: links, announcements and offers."""

from datetime import date
from functools import cached_property

from babel.numbers import format_decimal
from flask import Blueprint, abort, current_app, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.support.i18n import N_, _, language
from opac.library.pages import store
from opac.library.pages.conformity import Audit, conformity
from opac.library.pages.markup import Rendered, rendered
from opac.library.pages.naming import PageNames
from opac.library.pages.store import ACCESSIBILITY, PERSONAL_DATA, Page, Pages, in_order
from opac.search.request.state import SearchState
from opac.web.public import personal_data
from opac.web.site.context import site

blueprint = Blueprint("pages", __name__)
blueprint.add_app_template_global(personal_data.cookies, "cookies_in_use")
blueprint.add_app_template_global(personal_data.has_kiosks)
blueprint.add_app_template_global(personal_data.facts, "personal_data_facts")

MAX_OFFERS = 3
GENERATED_PARTS = {ACCESSIBILITY: "site/conformity.html", PERSONAL_DATA: "site/personal_data.html"}
MENTIONS = {
    "none": N_("Accessibility: not compliant"),
    "partial": N_("Accessibility: partially compliant"),
    "full": N_("Accessibility: fully compliant"),
}
"""The RGAA imposes their French wording."""


class Shown:
    """The pages that patrons may see on one day, in order."""

    def __init__(self, saved: dict[str, Page], day: date) -> None:
        self.saved = saved
        self.day = day
        self.pages = {slug: page for slug, page in in_order(saved).items() if page.is_shown(day)}

    @cached_property
    def names(self) -> PageNames:
        """What a search may call them."""
        return PageNames(self.pages)

    def standing_in(self, place: str) -> list[tuple[str, Page]]:
        """Those that stand in a place, with their slugs."""
        return [(slug, page) for slug, page in self.pages.items() if page.place == place]


@blueprint.app_template_global()
def shown_pages() -> Shown:
    """Today's pages. Until the file or the day changes, this costs a request one look at the file's date."""
    if "shown_pages" not in g:
        kept = current_app.extensions
        if "pages" not in kept:
            kept["pages"] = Pages(site().index)
        saved = kept["pages"].for_patrons()
        latest = kept.get("shown_pages")
        if latest is None or latest.saved is not saved or latest.day != store.local_day():
            latest = kept["shown_pages"] = Shown(saved, store.local_day())
        g.shown_pages = latest
    shown: Shown = g.shown_pages
    return shown


@blueprint.get("/page/<slug>")
def show(slug: str) -> ResponseReturnValue:
    """A published page. A draft, or an announcement outside its dates, is not found."""
    page = shown_pages().pages.get(slug) or abort(404)
    return render_template("public/page.html", slug=slug, page=page), {"Cache-Control": "no-cache"}


@blueprint.get("/accessibilite")
def accessibility() -> ResponseReturnValue:
    """A redirection to the accessibility statement, from the address that the RGAA recommends."""
    if ACCESSIBILITY not in shown_pages().pages:
        abort(404)
    return redirect(url_for(".show", slug=ACCESSIBILITY))


def pages_named(state: SearchState) -> list[tuple[str, Page]]:
    """The pages to offer above the first results of a search, as it was typed or as it was corrected."""
    shown = shown_pages()
    if not shown.pages or state.field != "all" or state.page > 1:
        return []
    searches = dict.fromkeys((request.args.get("q", ""), state.q))
    slugs = (slug for search in searches for slug in shown.names.named_by(search, site().settings.library.name))
    return [(slug, shown.pages[slug]) for slug in dict.fromkeys(slugs)][:MAX_OFFERS]


@blueprint.app_template_global()
def page_html(slug: str | None, page: Page) -> Rendered:
    """A page's text in HTML, with links that stay under this site's path."""
    return rendered(page.text, request.script_root, slug in GENERATED_PARTS)


@blueprint.app_template_global()
def generated_part(slug: str | None) -> str | None:
    """The template of what the catalogue writes itself in a page, if it does."""
    return GENERATED_PARTS.get(slug or "")


@blueprint.app_template_global()
def conformity_today(audit: Audit | None) -> str:
    """The state of conformity that follows from an audit today."""
    return conformity(audit, store.local_day())


@blueprint.app_template_global()
def is_valid_today(audit: Audit) -> bool:
    """Whether an audit still counts."""
    return audit.is_valid(store.local_day())


@blueprint.app_template_global()
def accessibility_mention(slug: str | None, page: Page) -> str | None:
    """The mention that the footer gives for the accessibility statement. None for any other page."""
    return _(MENTIONS[conformity_today(page.audit)]) if slug == ACCESSIBILITY else None


@blueprint.app_template_filter()
def percentage(rate: float) -> str:
    """A rate out of 100, as the reader's language writes it. It is never rounded up to 100."""
    return format_decimal(rate, locale=language.get(), decimal_quantization=False)
