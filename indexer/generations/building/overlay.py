"""Lays the library's additions over the records of a build.

A record's own fields are never changed. What is added goes beside them, in `Source.added`, and so into the record's
digest: that is what moves its date for harvesters, and what tells a nightly export to index it again.
"""

from collections.abc import Collection

from msgspec import structs

from indexer.contents.additions import digest_of
from indexer.contents.books import Likeness
from indexer.engine.interface import Index
from indexer.generations.building.build import Build
from indexer.generations.building.placing import Records, claims, winners
from indexer.generations.state.enriched import Laid, laid_additions
from indexer.mapping.profile import Profile
from indexer.support.notices import notice


def lay_additions(
    build: Build, profiles: dict[str, Profile], base: Index | None = None, deletions: Collection[str] = ()
) -> None:
    """Enrich the spooled records, and spool those of `base` that gain or lose an addition.

    It comes after every other change to the spool, since `Build.keep` takes a record's addition off.
    """
    homes = build.additions.homes()
    before = laid_additions(base) if base else {}
    records = Records(profiles, base, build.spool, deletions)
    untouched = {record_id: laid for record_id, laid in before.items() if not records.is_changed(record_id)}
    claimed = claims(homes, records, untouched)
    placed = winners(claimed)

    build.laid = {record_id: laid for record_id, laid in untouched.items() if placed.get(record_id) == laid.key}
    for record_id in untouched.keys() - build.laid.keys():
        if source := records.get(record_id):
            build.keep(source, profiles[source.profile])
    waiting = [key for record_id, key in placed.items() if record_id not in build.laid]
    for key, addition in build.additions.read(waiting):
        claim = claimed[key]
        source = records.get(claim.record_id)
        assert source
        enricher = records.enricher(source)
        build.keep(source, profiles[source.profile], enricher.enrichment(source, addition))
        is_outranked = bool(addition.tables) and not enricher.shows_table(source, addition)
        build.laid[source.id] = Laid(key, is_outranked)

    for record_id, key in placed.items():
        if claimed[key].likeness is not Likeness.UNCHANGED:
            build.moved[key] = structs.replace(homes[key], record_id=record_id, book=claimed[key].book)
    build.additions_digest = digest_of(homes)
    orphans = homes.keys() - placed.values()
    if base:  # A partial update answers only for those that it makes.
        orphans &= {laid.key for laid in before.values()}
    _warn_of_losses(build, len(orphans))


def _warn_of_losses(build: Build, orphan_count: int) -> None:
    """Tell of the additions that are no longer shown, though nobody took them back."""
    if orphan_count:
        build.report.warn("", notice("orphan_additions", count=orphan_count))
    if build.live and build.live.manifest.additions and not build.additions.path.exists():
        build.report.warn("", notice("additions_missing", file=build.additions.path))
