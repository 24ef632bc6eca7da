"""What a search asks of a record's copies, and which copy answers it best.

A branch and a status that are both asked for must hold of one and the same copy, whether they were chosen as filters
or read in the words.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from indexer.engine.query import All, Boost, Either, Everything, Keys, Query, Range
from indexer.mapping.copies import copy_key
from indexer.mapping.description import Copy
from opac.search.request.state import SearchState

BEST_STATUSES = ("available", "online", "reference", "on_loan", "", "unavailable")
"""The best news first. A status that is not listed ranks with the unknown one."""
_WITHOUT_COPY_KEYS = All((Everything(),), excluded=(Range("copy"),))
"""Every record of a generation that was indexed before there was a `copy` column."""

Codes = frozenset[str]
"""Branches or statuses, any one of which will do."""


class WantedCopy(NamedTuple):
    """The branches and the statuses asked for. Each has a set of codes from the words, from the filters, or both."""

    libraries: tuple[Codes, ...] = ()
    statuses: tuple[Codes, ...] = ()

    def query(self) -> Query | None:
        """The records with a wanted status at a wanted branch, or None unless both are asked for."""
        conditions = []
        for libraries, statuses in product(self.libraries, self.statuses):
            keys = sorted(copy_key(library, status) for library, status in product(libraries, statuses))
            conditions.append(Keys("copy", tuple(keys)))
        return Either((All(tuple(conditions)), _WITHOUT_COPY_KEYS)) if conditions else None

    def best(self, copies: Sequence[Copy]) -> Copy | None:
        """The copy to send the patron to: at a wanted branch, then of a wanted status, then with the best news."""
        if len(copies) < 2:
            return copies[0] if copies else None
        return min(copies, key=self._shortcomings)

    def _shortcomings(self, copy: Copy) -> tuple[int, int, int, bool]:
        return (
            sum(copy.library not in codes for codes in self.libraries),
            sum(copy.status not in codes for codes in self.statuses),
            BEST_STATUSES.index(copy.status if copy.status in BEST_STATUSES else ""),
            not copy.call_number,
        )


ANY_COPY = WantedCopy()


def wanted_copy(state: SearchState, query: Query = Everything()) -> WantedCopy:  # noqa: B008 (it is frozen)
    """What a search's filters ask of a copy, with what its words ask if their query is given."""

    def asked(column: str) -> tuple[Codes, ...]:
        chosen = frozenset(value for name, value in state.filters if name == column)
        return tuple(filter(None, (required_keys(query, column), chosen)))

    return WantedCopy(asked("library"), asked("availability"))


def required_keys(query: Query, column: str) -> Codes:
    """The keys of a column of which a record needs one to match a query. Empty if it can match without any."""
    match query:
        case Keys() if query.column == column:
            return frozenset(query.keys)
        case Boost():
            return required_keys(query.query, column)
        case All():
            return next(filter(None, (required_keys(part, column) for part in query.required)), frozenset())
        case Either():
            keys: Codes = frozenset()
            for part in query.queries:
                if not (required := required_keys(part, column)):
                    return frozenset()
                keys |= required
            return keys
    return frozenset()
