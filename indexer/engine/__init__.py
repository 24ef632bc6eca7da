"""Stores and searches documents. `query` is the question, `interface` is what every engine offers."""

from importlib.util import find_spec
from pathlib import Path

from indexer.engine.interface import Store
from indexer.settings.model import Settings
from indexer.support.errors import ConfigError
from indexer.support.i18n import _


def open_store(folder: Path, settings: Settings) -> Store:
    """The generations of the catalogue that `folder` belongs to."""
    if settings.engine == "opensearch":
        if find_spec("opensearchpy") is None:
            raise ConfigError("engine: " + _("OpenSearch needs the “opensearch” extra: pip install '.[opensearch]'"))
        from indexer.engine.cluster.store import ClusterStore

        return ClusterStore(folder, settings.opensearch)
    from indexer.engine.arrays.store import FolderStore

    return FolderStore(folder, settings.search.cache_megabytes << 20)
