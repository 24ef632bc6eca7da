"""References, as the lab and the staff pages both propose them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from opac.search.local.accepted import Accepted
from opac.search.local.references import SeeReference
from opac.search.request.state import SearchState
from opac.web.site.context import page_searcher, site

if TYPE_CHECKING:
    from opac.evaluation.advice import Trial


def tried(references: Sequence[SeeReference], failed: SearchState | None = None) -> list["Trial"]:
    """The trial of each reference, in the public catalogue, on every test set and on the `failed` search."""
    from opac.evaluation.advice import judged_sets, try_reference
    from opac.evaluation.store import LabStore

    sets = judged_sets(LabStore(site().index)) if references else []
    return [try_reference(page_searcher(), reference, sets, failed) for reference in references]


def accepted_for(query: str) -> list[Accepted]:
    """The accepted references whose words are all in a query."""
    from opac.evaluation.advice import has_form

    return [one for one in site().catalogue.accepted.history() if has_form(query, one.source)]
