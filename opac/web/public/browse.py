"""The alphabetical lists and the page of each subject."""

import re
from collections import defaultdict
from string import ascii_uppercase

from babel import Locale
from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup, escape

from indexer.support.i18n import _, language
from indexer.text.keys import filing_key
from opac.search.browse import thesaurus
from opac.search.browse.lists import LISTINGS, ListedHeading, browse, starting_key
from opac.web.public import neighbourhood
from opac.web.public.trail import HitLinks
from opac.web.site.context import page_searcher, searcher
from opac.web.site.urls import with_params

blueprint = Blueprint("browse", __name__)
blueprint.add_app_template_global(lambda: LISTINGS.values(), "listings")

RECORDS_SHOWN = 5
MAX_TYPED = 1000


@blueprint.app_template_global()
def subject_url(label: str) -> str:
    """The address of a subject's page."""
    return with_params(url_for("browse.subject"), [("name", label)])


@blueprint.get("/browse")
def start() -> ResponseReturnValue:
    """Redirect to the list of subjects."""
    return redirect(url_for(".entries", name="subjects"))


@blueprint.get("/browse/<name>")
def entries(name: str) -> str:
    """A page of an A to Z list. `from` is what a patron types; `at` and `before` are the paging links' keys."""
    if name not in LISTINGS:
        abort(404)
    listing = LISTINGS[name]
    lookups = searcher().lookups
    typed = request.args.get("from", "").strip()[:MAX_TYPED]
    before = request.args.get("before", "")
    key = before or request.args.get("at") or starting_key(lookups, listing, typed)
    page = browse(lookups, listing, key, backwards=bool(before))
    past_the_end = bool(key) and not before and not page.entries and page.next is None
    if past_the_end:
        page = browse(lookups, listing, key, backwards=True)
    return render_template(
        "browse/list.html",
        listing=listing,
        page=page,
        typed=typed,
        absent=bool(typed) and not any(entry.key.startswith(key) for entry in page.entries),
        letters=ascii_uppercase,
        letter=page.entries[0].key[:1].upper() if page.entries else "",
        with_word=_with_word,
    )


@blueprint.get("/subject")
def subject() -> ResponseReturnValue:
    """The page of one subject, with its neighbours and its first records."""
    label = request.args.get("name", "").strip()[:MAX_TYPED]
    if not label:
        return start()
    found = thesaurus.subject(page_searcher(), label)
    if found is None:
        abort(404, _("This subject is not in the catalogue."))
    state = found.own if found.around.count or not found.wide_count else found.wide
    return render_template(
        "browse/subject.html",
        subject=found,
        shown=state,
        links=HitLinks(state),
        hits=page_searcher().search(state.change(size=RECORDS_SHOWN), facets=False).hits,
        mark=escape,
        picture=neighbourhood.draw(found.around) if found.around.neighbours else None,
        translations=_by_language(found.concept.translations),
    )


def _with_word(entry: ListedHeading) -> Markup:
    """A label of the permuted index, with the word that files it in bold."""
    pieces = re.split(r"([^\W_]+)", entry.label)
    return Markup().join(Markup("<b>%s</b>") % p if filing_key(p) == entry.word else escape(p) for p in pieces)


def _by_language(translations: list[tuple[str, str]]) -> list[tuple[str, str, list[str]]]:
    """Each language's name and tag, with its labels."""
    names = Locale.parse(language.get()).languages
    labels = defaultdict(list)
    for tag, label in translations:
        labels[tag].append(label)
    named = ((names.get(tag.partition("-")[0].lower(), tag), tag, listed) for tag, listed in labels.items())
    return sorted(named, key=lambda row: filing_key(row[0]))
