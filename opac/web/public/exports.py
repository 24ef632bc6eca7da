"""Downloads of records and of result sets, streamed from the generation that the request began with."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from urllib.parse import quote

from flask import Blueprint, Response, abort, request, url_for

from indexer.engine.query import Keys, Retrieval
from indexer.generations.state.generation import Generation
from indexer.mapping.card import decode_card
from indexer.mapping.international import with_327
from indexer.mapping.public import public_record
from indexer.marc.record import MarcRecord
from indexer.source import Source, decode_source
from indexer.support.i18n import N_, _, language, speaking
from opac.export import FORMATS, MARC, Exported
from opac.search.request.state import BadRequest, SearchState, one_of
from opac.web.site.context import search_state, searcher
from opac.web.site.fixed import fixed
from opac.web.site.rooms import in_the_library
from opac.web.site.selection import MAX_RECORDS
from opac.web.site.urls import with_params

blueprint = Blueprint("exports", __name__, url_prefix="/export")

MAX_RESULTS = 10_000
_BATCH = 200
_CHUNK = 20
"""Records written at one go, after which the server attends to others."""

_MENU = {
    purpose: [(one.label, f"format={name}") for name, one in FORMATS.items() if one.purpose == purpose]
    for purpose in dict.fromkeys(one.purpose for one in FORMATS.values())
}
_MARC_MENU = {MARC: _MENU.pop(MARC)}
"""The formats that few patrons need, which a page keeps folded."""
_MARC_MENU[N_("The same, with contents in field 327")] = [
    (label, f"{query}&contents=327") for label, query in _MARC_MENU[MARC]
]


blueprint.add_app_template_global(lambda: _MENU, "export_menu")
blueprint.add_app_template_global(lambda: _MARC_MENU, "marc_menu")
blueprint.add_app_template_global(lambda: MAX_RESULTS, "most_exported")


@blueprint.app_template_global()
def records_export_url(ids: Iterable[str]) -> str:
    """The address that downloads these records, less the format."""
    return with_params(url_for("exports.records"), [("id", one) for one in ids])


@blueprint.app_template_global()
def results_export_url(state: SearchState) -> str:
    """The address that downloads the list that a results page shows, less the format."""
    return with_params(fixed(url_for)("exports.results"), state.change(size=SearchState.size, view="page").params())


@blueprint.get("/records")
def records() -> Response:
    """Download the records that the `id` parameters name."""
    asked = list(dict.fromkeys(request.args.getlist("id")))
    if len(asked) > MAX_RECORDS:
        raise BadRequest(_("A selection holds up to %(limit)s documents.", limit=MAX_RECORDS))
    ids = [one for one in asked if searcher().generation.source(one)]
    if not ids:
        abort(404, _("This record is not in the catalogue. It may have been withdrawn."))
    return download(ids, "selection" if asked[1:] else "record")


@blueprint.get("/search")
def results() -> Response:
    """Download a search's results, up to `MAX_RESULTS`."""
    state = search_state().change()
    answer = searcher().listing(state).fetch(MAX_RESULTS)
    response = download([decode_card(hit.data).id for hit in answer.hits], "results")
    response.headers["X-Total-Count"] = answer.total
    return response


def download(ids: Sequence[str], filename: str) -> Response:
    """The records in the format that the request names."""
    chosen = FORMATS[one_of("format", request.args.get("format", ""), FORMATS)]
    international = one_of("contents", request.args.get("contents") or "359", ("359", "327")) == "327"
    entries = _entries(searcher().generation, ids, permalinks(lasting=True), international)
    headers = {
        "Content-Disposition": f"attachment; filename={filename}.{chosen.extension}",
        "X-Exported-Count": str(len(ids)),
        "X-Robots-Tag": "noindex",
    }
    return Response(_chunks(chosen.write(entries), language.get()), content_type=chosen.content_type, headers=headers)


def permalinks(lasting: bool = False) -> Callable[[str], str]:
    """A fast function from a record's id to its absolute address, which works after the request has ended.

    A lasting address is the library's own even in a room, which may close or lose the record.
    """
    prefix = url_for("records.record", _external=True)
    if lasting:
        prefix = in_the_library(prefix)
    return lambda record_id: prefix + ("?id=" if record_id in (".", "..") else "") + quote(record_id, safe="")


def _entries(
    generation: Generation, ids: Sequence[str], link: Callable[[str], str], international: bool
) -> Iterator[Exported]:
    def marc(source: Source) -> MarcRecord:
        record = public_record(source, generation.profiles[source.profile])
        return with_327(record) if international else record

    for start in range(0, len(ids), _BATCH):
        batch = tuple(ids[start : start + _BATCH])
        hits = generation.index.search(Retrieval(Keys("id", batch), limit=len(batch), sources=True)).hits
        sources = {source.id: source for source in (decode_source(hit.data) for hit in hits)}
        for source in map(sources.__getitem__, batch):
            yield Exported(generation.describe(source), link(source.id), partial(marc, source))


def _chunks(pieces: Iterator[bytes], code: str) -> Iterator[bytes]:
    """The server reads a stream once the request is over, and with it the request's language."""
    while True:
        with speaking(code):
            chunk = list(islice(pieces, _CHUNK))
        if not chunk:
            return
        yield b"".join(chunk)
