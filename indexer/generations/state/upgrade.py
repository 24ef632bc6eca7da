"""When a generation must be indexed again from its sources, though the library has changed nothing."""

from indexer.engine import format1
from indexer.engine.manifest import FORMAT, SCHEMA, Manifest
from indexer.mapping.profile import load_profiles, mapping_digest
from indexer.support.notices import Notice, notice


def is_outdated(manifest: Manifest) -> bool:
    """Whether this release would index its records otherwise. It is served all the same."""
    today = FORMAT, SCHEMA, mapping_digest(load_profiles(manifest.own_mapping))
    return (manifest.format, manifest.schema, manifest.mapping_digest) != today


def upgrade_notices(manifest: Manifest) -> list[Notice]:
    """What the library should know of how its settings are now read."""
    return [
        notice(
            "private_again",
            name=name,
            entries=", ".join(entries),
        )
        for name, entries in (format1.unlisted_staff(manifest.own_mapping) if manifest.format == 1 else {}).items()
    ]
