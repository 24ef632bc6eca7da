"""What `opac` exports. The engine and the readers are imported when first used, so importing `opac` is cheap."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from typing import Literal, get_args

from indexer.generations.runs.report import Report
from indexer.settings.model import Settings, load_settings
from indexer.settings.stored import with_stored
from indexer.support.i18n import speaking
from opac.search.request.extras import NO_FACETS, Extras
from opac.search.request.state import DEFAULT_SIZE, SearchState, one_of
from opac.search.results.answer import Results
from opac.search.results.record_json import Record, record_json

File = str | PathLike[str]
Files = File | Iterable[File]
Values = str | Iterable[str]
Language = Literal["fr", "en", "es", "ar"]


def build(
    index: File,
    files: Files,
    *,
    authorities: Files = (),
    keep_authorities: bool = False,
    force: bool = False,
    strict: bool = False,
    meaning: bool | None = None,
    config: File | None = None,
    language: Language = "fr",
) -> Report:
    """Rebuild the catalogue in the folder `index` from `files`, and publish it atomically, as `opac index` does."""
    from indexer.generations.changes.rebuild import rebuild
    from indexer.generations.intake.records import IntakeOptions

    with _speaking(language):
        return rebuild(
            Path(index),
            _paths(files),
            with_stored(_settings(config), Path(index)),
            authorities=_paths(authorities),
            keep_authorities=keep_authorities,
            options=IntakeOptions(strict=strict),
            force=force,
            meaning=meaning,
        )


def update(
    index: File,
    files: Files = (),
    *,
    delete: Values = (),
    strict: bool = False,
    config: File | None = None,
    language: Language = "fr",
) -> Report:
    """Add or replace the records of `files` and delete the ids in `delete`, all or nothing, as `opac update` does."""
    from indexer.generations.changes import update as updating
    from indexer.generations.intake.records import IntakeOptions

    with _speaking(language):
        options = IntakeOptions(strict=strict)
        settings = with_stored(_settings(config), Path(index))
        return updating.update(Path(index), _paths(files), settings, delete=_values(delete), options=options)


def open(index: File, *, config: File | None = None, language: Language = "fr") -> "Catalogue":
    """The catalogue in the folder `index`. `language` is that of its labels and messages."""
    return Catalogue(index, config=config, language=language)


class Catalogue:
    """An open catalogue. It follows rebuilds and updates, threads may share it, and it needs no closing."""

    def __init__(self, index: File, *, config: File | None = None, language: Language = "fr") -> None:
        from opac.search.catalogue import CatalogueFolder

        self._language = language
        with _speaking(language):
            self._folder = CatalogueFolder(Path(index), _settings(config))
            self._folder.catalogue().searcher()  # A missing catalogue fails here, not at the first search.

    def search(
        self,
        q: str = "",
        *,
        field: str = "all",
        filters: Mapping[str, Values] | None = None,
        excludes: Mapping[str, Values] | None = None,
        year_from: int | None = None,
        year_to: int | None = None,
        sort: str = "relevance",
        page: int = 1,
        size: int = DEFAULT_SIZE,
        group: Literal["none", "work"] = "none",
        references: bool = True,
        narrower: bool = False,
        literal: bool = False,
        related: bool = False,
        view: Literal["page"] | None = None,
        facets: Values | None = None,
        explain: bool = True,
    ) -> Results:
        """Search as `/api/v1/search` does, within the same limits. Filters map a facet to one value or several.

        `facets` names those to count: all of them unless told, and none if it is empty.
        """
        single = {
            "q": q,
            "field": field,
            "year_from": year_from,
            "year_to": year_to,
            "sort": sort,
            "page": page,
            "size": size,
            "group": group,
            "references": "on" if references else "off",
            "narrower": "on" if narrower else "off",
            "literal": "on" if literal else "off",
            "related": "on" if related else "off",
            "view": view,
            "facets": None if facets is None else ",".join(_values(facets)) or NO_FACETS,
            "explain": "on" if explain else "off",
        }
        params = [(name, str(value)) for name, value in single.items() if value is not None]
        for name, chosen in (("filter", filters or {}), ("exclude", excludes or {})):
            params += [(name, f"{facet}:{value}") for facet, values in chosen.items() for value in _values(values)]
        with speaking(self._language):
            state = SearchState.from_params(params)
            extras = Extras.from_params(params)
            return self._folder.catalogue().searcher().search(state, extras.facets, extras.explain)

    def record(self, record_id: str) -> Record | None:
        """The record that `/api/v1/records/ID` gives, or None if there is none with this id."""
        with speaking(self._language):
            description = self._folder.catalogue().searcher().record(record_id)
        return record_json(description) if description else None


def _speaking(language: str) -> AbstractContextManager[None]:
    return speaking(one_of("language", language, get_args(Language)))


def _settings(config: File | None) -> Settings:
    return load_settings(None if config is None else Path(config))


def _paths(files: Files) -> list[Path]:
    return [Path(files)] if isinstance(files, str | PathLike) else [Path(file) for file in files]


def _values(values: Values) -> list[str]:
    return [values] if isinstance(values, str) else list(values)
