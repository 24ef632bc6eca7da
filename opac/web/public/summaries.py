"""What a list of hits shows of each. `search/hit.html` puts it in markup."""

from collections.abc import Callable, Sequence

from flask import get_template_attribute
from markupsafe import Markup
from msgspec import Struct

from indexer.support.i18n import N_, _
from indexer.vocabulary.names import bare_name
from opac.search.results.answer import Hit, Match
from opac.web.public.records import reserve_url
from opac.web.public.selection import selection_anchor
from opac.web.public.trail import HitLinks
from opac.web.site import covers
from opac.web.site.context import site
from opac.web.site.fixed import fixed
from opac.web.site.selection import selected
from opac.web.site.templating import code_label, heading, shortened

MAX_TITLE = 220
MAX_AUTHORS = 3
MAX_CHAPTERS = 3
MAX_REASONS = 2

REASON_NAMES = {
    "uniform_title": N_("Work"),
    "form_title": N_("Form title"),
    "title": N_("Other title"),
    "variant_title": N_("Other title"),
    "subject": N_("Subject"),
    "reference": N_("Subject"),
    "author": N_("Author"),
    "series": N_("Series"),
    "call_number": N_("Call number"),
    "identifier": N_("Number"),
}
OTHER_REASON = N_("In the record")

Mark = Callable[[str], Markup]


class Reason(Struct):
    """A text of the record that holds searched words."""

    name: str
    """What the text is. Empty if the reason before it has said so."""
    text: Markup
    match: Match


class Summary(Struct):
    """One hit as a list shows it. The searched words are marked in its texts."""

    hit: Hit
    rank: int | None
    url: str
    title: Markup
    authors: Markup | None
    jacket: Markup
    type_label: str
    copy_place: Markup | None
    """The status and the branch of its best copy."""
    offered_for: list[Match]
    """Why it is shown although it lacks some of the words."""
    chapters: list[Match]
    reasons: list[Reason]
    reserve_url: str
    is_selected: bool
    selection_anchor: str


def summaries(hits: Sequence[Hit], first_rank: int | None, links: HitLinks, mark: Mark) -> list[Summary]:
    """The summary of each hit. Suggestions have no `first_rank`."""
    settings = site().settings
    chosen = selected()
    jacket = get_template_attribute("macros/documents.html", "jacket")
    plain_jacket, label = fixed(jacket), fixed(code_label)
    copy_place = fixed(get_template_attribute("macros/availability.html", "status_and_branch"))
    found = []
    for place, hit in enumerate(hits):
        rank = first_rank and first_rank + place
        cover = covers.cover_url(settings.covers, hit.cover, hit.isbn)
        summary = Summary(
            hit=hit,
            rank=rank,
            url=links.record(hit.id, rank),
            title=mark(shortened(hit.title, MAX_TITLE) or _("Untitled")),
            authors=mark(_authors(hit)) if hit.authors else None,
            jacket=jacket(hit.type, cover) if cover else plain_jacket(hit.type),
            type_label=label("type", hit.type),
            copy_place=copy_place(hit.status, hit.library) if hit.status or hit.library else None,
            offered_for=[match for match in hit.matches if match.kind == "meaning"],
            chapters=[match for match in hit.matches if match.kind == "toc"][:MAX_CHAPTERS],
            reasons=_reasons(hit, mark),
            reserve_url=_reserve_url(hit) if settings.library.reserve_url else "",
            is_selected=hit.id in chosen,
            selection_anchor=selection_anchor(hit.id),
        )
        found.append(summary)
    return found


def _authors(hit: Hit) -> str:
    names = " ; ".join(map(bare_name, hit.authors[:MAX_AUTHORS]))
    return f"{names}…" if len(hit.authors) > MAX_AUTHORS else names


def _reserve_url(hit: Hit) -> str:
    holder = hit.host or hit
    return reserve_url(holder.system_number or holder.id, holder.isbn)


def _reasons(hit: Hit, mark: Mark) -> list[Reason]:
    """Why a hit is there, leaving out its chapters and what its summary already highlights."""
    visible = (hit.title, hit.series, hit.publication, hit.call_number, *hit.authors[:MAX_AUTHORS])
    reasons: list[Reason] = []
    previous_name = ""
    for match in hit.matches:
        if match.kind in ("toc", "meaning") or (match.text and match.text in visible and not match.via):
            continue
        name = REASON_NAMES.get(match.kind, OTHER_REASON)
        reasons.append(Reason("" if name == previous_name else _(name), mark(heading(match.text)), match))
        previous_name = name
        if len(reasons) == MAX_REASONS:
            break
    return reasons
