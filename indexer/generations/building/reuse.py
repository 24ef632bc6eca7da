"""Spares a full export the work that the live generation has already done."""

from importlib.metadata import PackageNotFoundError, version
from itertools import zip_longest

from indexer.engine.interface import Index
from indexer.engine.manifest import Manifest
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


def reuse_unchanged(build: Build, manifest: Manifest, known: list[Revision]) -> list[Revision]:
    """Where that gives the same catalogue for less work, leave only changed records in the spool.

    `known` lists the live records. Returns those that do not simply stay, as `Build.publish` wants them.
    """
    live, spool = build.live, build.spool
    if not isinstance(live, Index) or live.size < SMALLEST:
        return known
    same = {old.id for old in known if old.id in spool.places and old.digest == spool.digest(old.id)}
    if len(same) * 2 < max(live.size, len(spool.places)) or build.store.verify(live.name):
        return known
    if not (_is_built_alike(build, live, manifest) and build.draft.adopt(live)):
        return known
    build.base = live
    build.draft.delete([old.id for old in known if old.id not in same])
    same -= set(map(source_id, build.draft.reclaim(len(spool.places) - len(same))))
    for record_id in same:
        del spool.places[record_id]
    build.report.reused = len(same)
    return [old for old in known if old.id not in same]
