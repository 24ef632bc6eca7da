"""A record's pages."""

from urllib.parse import quote

from flask import Blueprint, render_template

from indexer.mapping.public import public_record
from indexer.vocabulary.names import bare_name
from opac.search.browse.nearby import editions, shelf, similar
from opac.search.browse.relatives import relatives
from opac.web.public.contents import ContentsTree
from opac.web.public.marking import marker
from opac.web.public.trail import trail
from opac.web.site.context import page_searcher, record_or_404, search_state, searcher, site

blueprint = Blueprint("records", __name__)
blueprint.add_app_template_filter(bare_name)

RELATED_SHOWN = 5
SHELF_REACH = 2


@blueprint.get("/record/")
@blueprint.get("/record/<id:record_id>")
def record(record_id: str | None = None) -> str:
    """The page of one record."""
    state = search_state()
    description = record_or_404(record_id)
    listing = page_searcher().listing(state)
    mark = marker(listing)
    return render_template(
        "public/record.html",
        state=state,
        record=description,
        mark=mark,
        tree=ContentsTree(description.contents, mark),
        relatives=relatives(searcher(), description),
        trail=trail(listing, description.id),
        shown=RELATED_SHOWN,
        editions=editions(searcher(), description, RELATED_SHOWN + 1),
        similar=similar(searcher(), description, RELATED_SHOWN),
        shelf=shelf(searcher(), description, SHELF_REACH),
    )


@blueprint.get("/marc/")
@blueprint.get("/marc/<id:record_id>")
def marc(record_id: str | None = None) -> str:
    """The page that shows a record's public MARC fields."""
    description = record_or_404(record_id)
    generation = searcher().generation
    source = generation.source(description.id)
    assert source
    shown = public_record(source, generation.profiles[source.profile], hidden_titles=False)
    return render_template("public/marc.html", state=search_state(), record=description, marc=shown)


@blueprint.app_template_global()
def reserve_url(number: str, isbn: str | None) -> str:
    """The library's own page for a record, or nothing when it needs an ISBN that the record lacks."""
    template = site().settings.library.reserve_url
    if "{isbn}" in template and not isbn and "{id}" not in template:
        return ""
    url = template.replace("{id}", quote(number, safe=""))
    return url.replace("{isbn}", quote((isbn or "").replace("-", "").replace(" ", "").upper(), safe=""))
