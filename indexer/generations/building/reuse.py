"""Spares a full export the work that the live generation has already done."""

from importlib.metadata import PackageNotFoundError, version
from itertools import zip_longest
from operator import itemgetter

from indexer.engine.interface import Index
from indexer.engine.manifest import Manifest
from indexer.engine.query import Bucket
from indexer.generations.building.build import Build
from indexer.generations.state.revisions import Revision
from indexer.source import source_id
from indexer.vocabulary.lookup import TABLE

SMALLEST = 5000
"""A smaller catalogue is built in seconds, and is better off with generations that share no file."""


def release() -> str:
    """The installed version of Sommaire, or nothing if it runs from its sources."""
    try:
        return version("sommaire")
    except PackageNotFoundError:
        return ""


def _is_built_alike(build: Build, live: Index, manifest: Manifest) -> bool:
    def recipe(about: Manifest) -> tuple[object, ...]:
        return about.format, about.schema, about.mapping_digest, about.release

    tables = zip_longest(live.table(TABLE).scan(), build.draft.table(TABLE).scan())
    return recipe(live.manifest) == recipe(manifest) and all(old == new for old, new in tables)


def reuse_unchanged(build: Build, manifest: Manifest) -> list[Revision] | None:
    """Where that gives the same catalogue for less work, leave only changed records in the spool.

    Returns the live records that do not simply stay, as `Build.publish` wants them, or None if nothing is reused.
    """
    live, spool = build.live, build.spool
    if not isinstance(live, Index) or live.size < SMALLEST or not _is_built_alike(build, live, manifest):
        return None
    to_index = spool.places.copy()
    leaving: list[Bucket] = []
    for bucket in live.every_key("id"):
        if spool.holds(bucket.key, Revision.digest_in(bucket)):
            del to_index[bucket.key]
        else:
            leaving.append(bucket)
    unchanged = len(spool.places) - len(to_index)
    if unchanged * 2 < max(live.size, len(spool.places)) or build.store.verify(live.name):
        return None
    if not build.draft.adopt(live):
        return None
    build.base = live
    build.draft.delete([bucket.key for bucket in leaving])
    reclaimed = sorted(map(source_id, build.draft.reclaim(len(to_index))))
    leaving += live.buckets("id", reclaimed).values()
    to_index |= {record_id: spool.places[record_id] for record_id in reclaimed}
    build.report.reused = len(spool.places) - len(to_index)
    spool.places = dict(sorted(to_index.items(), key=itemgetter(1)))  # In the order that they were read in.
    return list(map(Revision.of, leaving))
