"""The lists that a run may measure. A run is of one of them, and all its figures are of that list."""

from dataclasses import replace
from typing import NamedTuple

from indexer.support.i18n import N_
from opac.search.ranking.tuning import Tuning
from opac.search.searcher import Searcher


class ListKind(NamedTuple):
    """How a list is named and explained to a librarian, and the options of a search that give it."""

    label: str
    meaning: str
    view: str | None = None
    """None for a list that this catalogue cannot give."""
    related: bool = False


RESULTS = "results"
WIDER = "wider"
FOREIGN = "foreign"
ON_THE_PAGE = (RESULTS, WIDER)

LISTS = {
    RESULTS: ListKind(
        N_("The results"), N_("The records that answer the whole request, as the results page counts them."), "page"
    ),
    WIDER: ListKind(
        N_("The wider search"), N_("The results, then the related records, then the closest ones."), "page", True
    ),
    "with_closest": ListKind(
        N_("The results with the closest records"),
        N_("The closest records follow for a question, or when there is no result. This is not the page’s list."),
        "",
    ),
    "with_related": ListKind(
        N_("The results with the related records"),
        N_("The related records follow, or else the closest ones. This is not the page’s list."),
        "",
        True,
    ),
    FOREIGN: ListKind(N_("An imported list"), N_("Its file does not say which search made it.")),
}
"""By the name that files and JSON give. Labels and meanings are translated where they are shown."""


def list_of(tuning: Tuning) -> str:
    """The name of the list that a tuning gives."""
    return next(name for name, kind in LISTS.items() if (kind.view, kind.related) == (tuning.view, tuning.related))


def giving(searcher: Searcher, list_name: str) -> Searcher:
    """The same searcher, giving this list. For a foreign list, it gives the results."""
    kind = LISTS[RESULTS if list_name == FOREIGN else list_name]
    return searcher.tuned(replace(searcher.tuning, view=kind.view or "", related=kind.related))
