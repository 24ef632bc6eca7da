"""What a bibliography says of a record. Every citation format is written from this, and each text is one line."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from babel.core import get_global

from indexer.codes import role_kind
from indexer.i18n import _
from indexer.mapping.description import Description, Name


class Kind(NamedTuple):
    ris: str
    bibtex: str
    csl: str
    schema: str


_BOOK = Kind("BOOK", "book", "book", "Book")
_OTHER = Kind("GEN", "misc", "document", "CreativeWork")
KINDS = {
    "book": _BOOK,
    "comic": _BOOK,
    "ebook": _BOOK,
    "serial": Kind("JFULL", "misc", "periodical", "Periodical"),
    "article": Kind("JOUR", "article", "article-journal", "Article"),
    "music": Kind("SOUND", "misc", "song", "MusicAlbum"),
    "audiobook": Kind("SOUND", "misc", "song", "Audiobook"),
    "video": Kind("VIDEO", "misc", "motion_picture", "Movie"),
    "score": Kind("MUSIC", "misc", "musical_score", "SheetMusic"),
    "map": Kind("MAP", "misc", "map", "Map"),
    "image": Kind("ART", "misc", "graphic", "VisualArtwork"),
    "manuscript": Kind("MANSCPT", "misc", "manuscript", "Manuscript"),
    "game": Kind("GEN", "misc", "document", "Game"),
}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_QUALIFIERS = re.compile(r"\s*\(.*|,\s*(?:ca\.? |[bd]\. |approximately |active )?-?\d[\d.?]{2}.*")
_NOWHERE = re.compile(r"\W*(?:s\. ?l\b|lieu de|place of)", re.IGNORECASE)


@dataclass(frozen=True)
class Agent:
    family: str
    """Or the whole name of a body."""
    given: str
    corporate: bool
    role: str
    """A key of `config/roles.toml`, or contributor."""
    credited: bool
    """Cited as an author by the formats that have no word for the role."""

    @property
    def inverted(self) -> str:
        return f"{self.family}, {self.given}" if self.given else self.family


@dataclass(frozen=True)
class Citation:
    kind: Kind
    title: str
    agents: list[Agent]
    year: str
    publisher: str
    place: str
    edition: str
    series: str
    number: str
    container: str
    isbn: str
    issn: str
    language: str
    """A BCP 47 tag."""
    abstract: str
    keywords: list[str]
    call_number: str

    @property
    def authors(self) -> list[Agent]:
        return [agent for agent in self.agents if agent.credited]

    def having(self, role: str) -> list[Agent]:
        return [agent for agent in self.agents if agent.role == role]


def one_line(text: str) -> str:
    return " ".join(_UNPRINTABLE.sub(" ", text).split())


def cite(record: Description) -> Citation:
    place, colon, _publisher = _first(statement.text for statement in record.publication).partition(" : ")
    language = _first(record.facets.get("language", ()))
    return Citation(
        kind=KINDS.get(record.type, _OTHER),
        title=one_line(record.title) or _("Untitled"),
        agents=_agents(record.names),
        year=str(record.year or ""),
        publisher=_first(record.publishers),
        place=place if colon and not _NOWHERE.match(place) else "",
        edition=_first(area.text for area in record.areas if area.code == "edition"),
        series=_first(series.title for series in record.series[:1]),
        number=_first(series.volume for series in record.series[:1]),
        container=_first(relation.title for relation in record.relations if relation.code == "host"),
        isbn=_first(record.standard_numbers("isbn")),
        issn=_first(record.standard_numbers("issn")),
        language=get_global("language_aliases").get(language, language).replace("_", "-"),
        abstract=_first(record.summaries),
        keywords=list(dict.fromkeys(one_line(subject.text) for subject in record.subjects)),
        call_number=_first(item.call_number for item in record.items),
    )


def _first(texts: Iterable[str]) -> str:
    return next(filter(None, map(one_line, texts)), "")


def _agents(names: list[Name]) -> list[Agent]:
    agents: dict[tuple[str, str, str], Agent] = {}
    any_main = any(name.main for name in names)
    for name in names:
        text = one_line(name.text)
        family, _comma, given = (text, "", "") if name.corporate else _QUALIFIERS.sub("", text).partition(",")
        unstated = "author" if name.main or not (any_main or name.roles) else "contributor"
        role = next((kind for kind in map(role_kind, name.roles) if kind and kind != "accessory"), unstated)
        credited = role == "author" or (name.main and role not in ("editor", "translator"))
        agent = Agent(family.strip() or text, given.strip(" ,"), name.corporate, role, credited)
        agents.setdefault((agent.family, agent.given, role), agent)
    return list(agents.values())
