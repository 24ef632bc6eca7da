"""How a record is indexed."""

from flask import Blueprint, render_template, request

from indexer.schema import FIELDS
from indexer.support.i18n import N_, _
from opac.search.request.state import MAX_QUERY_LENGTH, SearchState
from opac.web.site.context import searcher

PROFILES = {"unimarc": "UNIMARC", "marc21": "MARC 21"}
UNWEIGHTED_FIELDS = {
    "contained_work": N_("Title in the table of contents"),
    "contained_author": N_("Author in the table of contents"),
    "set_title": N_("Title of the set"),
    "volume": N_("Volume number, with its series"),
    "accented": N_("Spelling with accents"),
    "rejected_form": N_("Rejected form of a heading"),
}
"""The names of the index fields that the lab does not list, and that the schema therefore does not label."""

blueprint = Blueprint("indexing", __name__)


def _field_name(field: str) -> str:
    """What a librarian calls a field of the index."""
    return _(FIELDS[field].label or UNWEIGHTED_FIELDS.get(field, field))


@blueprint.get("/record")
def record() -> str:
    """The page that shows how a record is indexed. `id` is a record's id, or else words that find it."""
    from indexer.quality.provenance import provenance

    wanted = request.args.get("id", "").strip()[:MAX_QUERY_LENGTH]
    generation = searcher().generation
    source = generation.source(wanted) if wanted else None
    if source:
        feeds = provenance(generation, source)
        fed = {feed.tag for feed in feeds}
        return render_template(
            "staff/indexing.html",
            wanted=wanted,
            record=generation.describe(source),
            source=source,
            feeds=feeds,
            field_name=_field_name,
            profile=PROFILES.get(source.profile, source.profile),
            unsearched=sorted({tag for tag, _data in source.fields} - fed),
        )
    hits = searcher().search(SearchState.from_params([("q", wanted)]), facets=False).hits if wanted else []
    return render_template("staff/indexing.html", wanted=wanted, hits=hits)
