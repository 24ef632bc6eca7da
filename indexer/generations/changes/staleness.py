"""Tells whether the mapping or the vocabularies have changed since a generation was built."""

from pathlib import Path

from indexer.engine.interface import Index
from indexer.generations.intake import vocabularies
from indexer.mapping.profile import load_profiles
from indexer.settings.model import Settings
from indexer.support.notices import Notice, notice


def reasons_to_reindex(folder: Path, index: Index, settings: Settings) -> list[Notice]:
    """A notice for each thing that has changed since the generation was built."""
    reasons = []
    if load_profiles(index.manifest.own_mapping) != load_profiles(settings.profiles):
        reasons.append(notice("mapping_changed"))
    if vocabularies.file_checksum(folder / vocabularies.OWN_FILE) != index.manifest.own_references:
        reasons.append(notice("references_changed"))
    for origin in index.manifest.vocabularies:
        if origin.path and vocabularies.file_checksum(Path(origin.path)) not in (None, origin.checksum):
            reasons.append(notice("vocabulary_changed", file=origin.path))
    return reasons
