"""The searches that the sample catalogue's home page offers."""

import tomllib
from functools import cache

from indexer.support.i18n import N_
from indexer.support.resources import CONFIG
from opac.search.request.state import SearchState

CAPTIONS = {
    "toc": N_("a chapter, with its page"),
    "reference": N_("a subject, in your own words"),
    "uniform_title": N_("a work, whatever the edition’s title"),
    "form_title": N_("an exhibition, a treaty, a law"),
    "variant_title": N_("another form of a title"),
    "author": N_("an author"),
}


@cache
def sample_searches() -> list[tuple[SearchState, str]]:
    """Each search, with an untranslated caption that says what it finds."""
    searches = tomllib.loads((CONFIG / "sample" / "searches.toml").read_text(encoding="utf-8"))["search"]
    return [(SearchState(q=s["q"], field=s.get("field", "all")), CAPTIONS[s["shows"]]) for s in searches]
