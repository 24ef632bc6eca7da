"""One generation as readers see it: its index, with the mapping and vocabulary that it was built with."""

from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING

from indexer.engine.interface import Index
from indexer.engine.query import Query
from indexer.source import Source, decode_source
from indexer.vocabulary.lookup import TABLE, Vocabulary

if TYPE_CHECKING:
    from indexer.mapping.description import Description
    from indexer.mapping.profile import Profile
    from indexer.mapping.resolve import Resolver


class Generation:
    """The mapping is imported when first used: a search needs none of it."""

    def __init__(self, index: Index) -> None:
        self.index = index
        self.vocabulary = Vocabulary(index.table(TABLE))

    def within(self, query: Query) -> "Generation":
        """The generation as if it held only the records that match."""
        part = copy(self)
        part.index = self.index.within(query)
        return part

    @cached_property
    def profiles(self) -> dict[str, "Profile"]:
        """Those that this release ships, so that what it keeps private is so at once, with the library's changes."""
        from indexer.mapping.profile import load_profiles

        return load_profiles(self.index.manifest.own_mapping)

    @cached_property
    def resolver(self) -> "Resolver | None":
        from indexer.mapping.resolve import Resolver

        return None if self.vocabulary.empty else Resolver(self.vocabulary)

    def source(self, record_id: str) -> Source | None:
        """A public record. The index of an earlier release may hold a suppressed one."""
        from indexer.mapping.systems import Layout

        data = self.index.source(record_id) if record_id.isprintable() else None
        source = decode_source(data) if data else None
        return source if source and not Layout(source, self.profiles[source.profile]).suppressed else None

    def describe(self, source: Source) -> "Description":
        from indexer.mapping.describe import describe

        return describe(source, self.profiles[source.profile], self.resolver)
