import itertools

import pytest
from hypothesis import HealthCheck, Phase, settings

from indexer.generations.changes.rebuild import rebuild
from indexer.settings.model import load_settings
from indexer.support.i18n import speaking
from opac.demo import build_sample
from opac.search.catalogue import LiveCatalogue
from opac.search.request.state import SearchState
from tests.nodes import running_cluster

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--cluster", action="store_true", help="Build the test catalogues in a real OpenSearch cluster.")


def pytest_ignore_collect(collection_path, config):
    return True if collection_path.name == "cluster" and not config.getoption("--cluster") else None


@pytest.fixture(scope="session")
def cluster():
    with running_cluster() as nodes:
        yield nodes


@pytest.fixture(scope="session")
def engine_config(request):
    """A function that gives the settings, as TOML, of a new catalogue on the engine under test."""
    return request.getfixturevalue("cluster").config if request.config.getoption("--cluster") else lambda: ""


@pytest.fixture(autouse=True)
def english(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "en")
    with speaking("en"):
        yield


@pytest.fixture(scope="session")
def build(tmp_path_factory, engine_config):
    """Index line-mode text, and return the catalogue's folder. The config is left beside it, as config.toml."""

    def build(records, authorities="", config=""):
        folder = tmp_path_factory.mktemp("built")
        texts = [authorities] if isinstance(authorities, str) else authorities
        vocabularies = {folder / f"vocabulary{number}.txt": text for number, text in enumerate(texts) if text}
        for path, text in {
            folder / "records.txt": records,
            folder / "config.toml": engine_config() + config,
            **vocabularies,
        }.items():
            path.write_text("\n".join(line.lstrip() for line in text.splitlines()), "utf-8")
        loaded = load_settings(folder / "config.toml")
        rebuild(folder / "catalogue", [folder / "records.txt"], loaded, authorities=list(vocabularies))
        return folder / "catalogue"

    return build


class Shelf:
    """A small catalogue, with short ways to ask it things."""

    def __init__(self, folder):
        self.folder = folder
        self.searcher = LiveCatalogue(folder, load_settings(folder.parent / "config.toml")).searcher()

    def search(self, q="", field="all", **params):
        listed = {name: value if isinstance(value, list) else [value] for name, value in params.items()}
        pairs = itertools.chain.from_iterable(((name, str(v)) for v in values) for name, values in listed.items())
        return self.searcher.search(SearchState.from_params([("q", q), ("field", field), *pairs]))

    def ids(self, q="", field="all", **params):
        """The hits that lack nothing, in order."""
        return [hit.id for hit in self.search(q, field, **params).hits if not hit.missing]

    def facet(self, name, q="", **params):
        return {value.label: value.count for value in self.search(q, **params).facets[name]}


@pytest.fixture(scope="session")
def shelf(build):
    """Like `build`, but returns a `Shelf`."""
    return lambda *args, **kwargs: Shelf(build(*args, **kwargs))


@pytest.fixture(scope="session")
def sample_index(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample") / "catalogue"
    build_sample(folder, load_settings())
    return folder
