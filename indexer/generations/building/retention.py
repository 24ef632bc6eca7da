"""Which earlier generations a catalogue keeps, so that a mistake can be undone.

With `build.keep_generations = 3`, they are the one before the last change, the state before each of the last two
imports of records, and the state before a vocabulary was last changed, if that came after those imports. Edits of
references and of tables of contents, however many, therefore never cost the way back from an import.
"""

from collections.abc import Collection

from msgspec import structs

from indexer.engine.interface import Sources
from indexer.engine.manifest import Manifest
from indexer.generations.runs.history import CONTENTS, LoggedRun


def with_ancestors(manifest: Manifest, live: Sources | None, run: LoggedRun, keep: int) -> Manifest:
    """The manifest of the generation that `run` lays over `live`, naming the earlier generations to keep."""
    room = keep - 1
    manifest = structs.replace(manifest, before_records=None)
    if not live or not room:
        return structs.replace(manifest, lineage=[], before_imports=[], before_vocabulary="")
    last = live.manifest
    # An earlier release did not say which changes were imports: any may have been.
    before_imports = last.lineage if last.before_imports is None else last.before_imports
    before_vocabulary = last.before_vocabulary
    if run.kind == CONTENTS:
        manifest.before_records = next(iter(ways_back(last)), "")
    elif run.kind != "reindex":
        before_imports = [live.name, *before_imports]
        before_vocabulary = ""
    elif run.files:
        before_vocabulary = live.name
    before_imports = before_imports[:room]
    protected = {*before_imports, before_vocabulary, manifest.before_records or ""} - {""}
    lineage = _nearest([live.name, *last.lineage], protected, room)
    return structs.replace(
        manifest, lineage=lineage, before_imports=before_imports, before_vocabulary=before_vocabulary
    )


def kept_ancestors(manifest: Manifest) -> list[str]:
    """The earlier generations that are kept with this one, nearest first."""
    names = {
        *manifest.lineage,
        *(manifest.before_imports or ()),
        manifest.before_vocabulary,
        manifest.before_records or "",
    }
    return sorted(names - {""}, reverse=True)


def ways_back(manifest: Manifest) -> list[str]:
    """The generations that a rollback may go to, nearest first: not those that differ only by their additions."""
    if manifest.before_records is None:
        return kept_ancestors(manifest)
    return [name for name in kept_ancestors(manifest) if name <= manifest.before_records]


def _nearest(ancestors: list[str], protected: Collection[str], room: int) -> list[str]:
    """The first ancestor, then as many of the next as fit in `room` beside the protected ones."""
    count = min(room, len(ancestors))
    while count > 1 and len({*ancestors[:count], *protected}) > room:
        count -= 1
    return ancestors[:count]
