"""Commands that read a catalogue."""

from pathlib import Path
from typing import TYPE_CHECKING

import click
import msgspec

from indexer.settings.model import Settings
from indexer.support.errors import InputError
from indexer.support.i18n import N_, _, ngettext
from opac.cli.options import catalogue_options, json_option, print_json, say
from opac.search.catalogue import LiveCatalogue
from opac.search.request.declarations import FIELDS, ORDERS
from opac.search.request.state import DEFAULT_SIZE, BadRequest, SearchState
from opac.search.results.answer import Match, Results
from opac.search.results.record_json import record_json

if TYPE_CHECKING:
    from indexer.mapping.description import Copy, Description

MATCHES = {
    "variant_title": N_("Other title"),
    "uniform_title": N_("Uniform title"),
    "form_title": N_("Form title"),
    "toc": N_("Table of contents"),
    "subject": N_("Subject"),
    "reference": N_("Subject, through a reference"),
    "author": N_("Author"),
    "series": N_("Series"),
    "note": N_("Note"),
    "identifier": N_("Standard number"),
    "call_number": N_("Call number"),
    "meaning": N_("Close in subject"),
}


@click.command()
@click.argument("query")
@click.option("--field", type=click.Choice(list(FIELDS)), default="all", help="Where to search.")
@click.option("--filter", "filters", multiple=True, metavar="NAME:VALUE", help="A facet value. Repeatable.")
@click.option("--sort", type=click.Choice(list(ORDERS)), default="relevance")
@click.option("--literal", is_flag=True, help="Read no type, language or date in the words.")
@click.option("--related", is_flag=True, help="Follow the hits with records on the same subject.")
@click.option("--view", type=click.Choice(["page"]), help="Answer as the results page does.")
@click.option("--limit", type=click.IntRange(min=0), default=DEFAULT_SIZE, show_default=True, help="Hits to print.")
@catalogue_options
@json_option
def search(
    query: str,
    field: str,
    filters: tuple[str, ...],
    sort: str,
    literal: bool,
    related: bool,
    view: str | None,
    limit: int,
    folder: Path,
    settings: Settings,
    as_json: bool,
) -> None:
    """Search the catalogue, as a patron would."""
    try:
        params = [("q", query), ("field", field), ("sort", sort), *(("filter", value) for value in filters)]
        state = SearchState.from_params(params).change(
            size=limit, literal="on" if literal else "off", related="on" if related else "", view=view or ""
        )
        results = LiveCatalogue(folder, settings).searcher().search(state)
    except BadRequest as error:
        raise click.UsageError(str(error)) from error
    if as_json:
        print_json(results)
    else:
        _print_results(results)


def _labelled(label: str, text: str) -> str:
    return _("%(label)s: %(text)s", label=label, text=text)


def _suggested_for(reason: Match) -> str:
    """A suggestion's reason, in a few words."""
    if reason.basis == "words":
        return _("lacks: %(words)s", words=reason.text)
    return _labelled(_(MATCHES.get(reason.basis or "", MATCHES["meaning"])), reason.text)


def _print_results(results: Results) -> None:
    say(ngettext("%(num)s record found", "%(num)s records found", results.total))
    if results.corrected:
        say(f"{results.corrected.typed} → {results.corrected.searched}")
    if results.related_total:
        say(_("Of these, on the same subject without all the words: %(count)s", count=results.related_total))
    for understood in results.understood:
        say(f"{understood.typed} → {understood.label}")
    if results.abandoned:
        say(
            _(
                "Nothing was found under “%(labels)s”, so your words were searched as typed.",
                labels=", ".join(one.label for one in results.abandoned),
            )
        )
    for reference in results.references:
        say(f"{reference.source} → {reference.target}")
    for suggestion in results.suggestions:
        say(_("Did you mean: %(query)s", query=suggestion))
    for hit in results.also:
        say(_labelled(_("Suggestion"), f"[{hit.id}] {hit.title} ({_suggested_for(hit.matches[0])})"))
    for hit in results.hits:
        say(f"\n[{hit.id}] {hit.title}" + "".join(f" — {part}" for part in (*hit.authors[:1], hit.year) if part))
        for match in hit.matches:
            if match.kind != "title":
                text = " › ".join([*match.parents, match.text or _("another form of the title")])
                label = _(MATCHES.get(match.kind, N_("Elsewhere in the record")))
                say(f"    {_labelled(label, text)}" + (f" ({match.page})" if match.page else ""))
        if hit.missing:
            say("    " + _("lacks: %(words)s", words=", ".join(hit.missing)))


@click.command()
@click.argument("record_id", metavar="ID")
@click.option("--explain", is_flag=True, help="Show which subfield fed which index terms.")
@catalogue_options
@json_option
def show(record_id: str, explain: bool, folder: Path, settings: Settings, as_json: bool) -> None:
    """Print one record."""
    from indexer.quality.provenance import copy_provenance, facet_provenance, provenance

    generation = LiveCatalogue(folder, settings).searcher().generation
    source = generation.source(record_id)
    if source is None:
        raise InputError(_("There is no record %(id)s in %(folder)s.", id=record_id, folder=folder))
    description = generation.describe(source)
    feeds = provenance(generation, source) if explain else []
    facets = facet_provenance(generation, source) if explain else []
    copies = copy_provenance(generation, source) if explain else []
    if as_json:
        explanation = {"explain": feeds, "explain_facets": facets, "explain_copies": copies} if explain else {}
        print_json(msgspec.structs.asdict(record_json(description)) | explanation)
        return
    _print_record(description)
    if explain:
        say()
    for feed in feeds:
        say(f"{feed.tag} {'$' + feed.subfield if feed.subfield else '  '} → {feed.field}: {' '.join(feed.terms)}")
    for given in facets:
        say(f"{given.tag}    → facet {given.facet}: {' ; '.join(given.values)}")
    for read in copies:
        say(f"{read.tag}    → item: {_copy_values(read.copy)}")


def _copy_values(copy: "Copy") -> str:
    """What is known of a copy, under the keys that it has in JSON."""
    return ", ".join(f"{key}={value}" for key, value in msgspec.structs.asdict(copy).items() if value)


def _print_record(d: "Description") -> None:
    say(" / ".join([d.title, *d.responsibility[:1]]))
    for statement in (*d.publication, *d.areas, *d.notes):
        say(_labelled(_(statement.label), statement.text))
    lines = (
        (_("Author"), [name.text for name in d.names]),
        (_("Uniform title"), [title.text for title in d.uniform_titles]),
        (_("Form title"), [title.text for title in d.form_titles]),
        (_("Series"), [f"{series.title} ; {series.volume}".rstrip(" ;") for series in d.series]),
        (_("Subject"), [heading.text for heading in d.subjects + d.genres]),
        (_("Summary"), d.summaries),
        (_("Contains"), [part.title for part in d.parts]),
    )
    for label, texts in lines:
        for text in texts:
            say(_labelled(label, text))
    for table in d.contents:
        say(f"\n{_('Table of contents')} {table.volume or ''}")
        for entry, parents in table.walk():
            say("  " * (len(parents) + 1) + entry.title + (f" … {entry.page}" if entry.page else ""))
