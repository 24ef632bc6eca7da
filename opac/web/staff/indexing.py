"""How a record is indexed."""

from flask import Blueprint, render_template, request

from opac.search.request.state import MAX_QUERY_LENGTH, SearchState
from opac.web.site.context import searcher

blueprint = Blueprint("indexing", __name__)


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
            unsearched=sorted({tag for tag, _data in source.fields} - fed),
        )
    hits = searcher().search(SearchState.from_params([("q", wanted)]), facets=False).hits if wanted else []
    return render_template("staff/indexing.html", wanted=wanted, hits=hits)
