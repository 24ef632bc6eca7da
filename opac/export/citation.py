"""What a bibliography says of a record. Every citation format is written from this, and each text is one line."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from babel.core import get_global

from indexer.mapping.description import Description, Name
from indexer.settings.codes import role_kind
from indexer.support.i18n import _
from opac.export.host import Host, host_of


class Kind(NamedTuple):
    ris: str
    bibtex: str
    csl: str
    schema: str


_BOOK = Kind("BOOK", "book", "book", "Book")
_ARTICLE = Kind("JOUR", "article", "article-journal", "Article")
CHAPTER = Kind("CHAP", "incollection", "chapter", "Chapter")
_OTHER = Kind("GEN", "misc", "document", "CreativeWork")
KINDS = {
    "book": _BOOK,
    "comic": _BOOK,
    "ebook": _BOOK,
    "serial": Kind("JFULL", "misc", "periodical", "Periodical"),
    "article": _ARTICLE,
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
_UNKNOWN = re.compile(
    r"(?:\W*(?:s\. ?[lnd]|n\. ?d|s ?[ln](?=\])|n\. ?p|o\. ?[ov]|sine (?:loco|nomine)|sans (?:lieu|nom|[eé]diteur)"
    r"|(?:lieu|[eé]diteur|diffuseur|producteur|place|publisher|distributor|producer)[\w ’']{0,30}"
    r" (?:inconnu|non identifi[eé]|not identified|unknown))\b)+[\W\d]*",
    re.IGNORECASE,
)
"""What cataloguers write for a place or a publisher that they could not find."""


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
    volume: str
    issue: str
    pages: str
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
    host = host_of(record)
    kind = _kind(record, host)
    if kind == _BOOK:
        host = Host()
    series = [one for one in record.series if one.title != host.title][:1]
    return Citation(
        kind=kind,
        title=one_line(record.title) or _("Untitled"),
        agents=_agents(record.names),
        year=str(record.year or host.year),
        publisher=_known(record.publishers),
        place=_known([place]) if colon else "",
        edition=_first(area.text for area in record.areas if area.code == "edition"),
        series=_first(one.title for one in series),
        number=_first(one.volume for one in series),
        container=one_line(host.title),
        volume=host.volume,
        issue=host.issue,
        pages=host.pages,
        isbn=_first(record.standard_numbers("isbn")) or (host.isbn if kind == CHAPTER else ""),
        issn=_first(record.standard_numbers("issn")) or host.issn,
        language=get_global("language_aliases").get(language, language).replace("_", "-"),
        abstract=_first(record.summaries),
        keywords=list(dict.fromkeys(one_line(subject.text) for subject in record.subjects)),
        call_number=_first(item.call_number for item in record.items),
    )


def _kind(record: Description, host: Host) -> Kind:
    """A part is often coded as a book: its pages in a host, or a journal's ISSN and issue, show what it is."""
    kind = KINDS.get(record.type, _OTHER)
    if kind == _ARTICLE or (kind == _BOOK and (host.pages or (host.issn and host.issue and not host.isbn))):
        in_journal = host.issn or (not host.is_book and (kind == _ARTICLE or host.issue or host.volume))
        return _ARTICLE if in_journal else CHAPTER
    return kind


def _known(texts: Iterable[str]) -> str:
    return _first(text for text in texts if not _UNKNOWN.fullmatch(text))


def _first(texts: Iterable[str]) -> str:
    return next(filter(None, map(one_line, texts)), "")


def _agents(names: list[Name]) -> list[Agent]:
    agents: dict[tuple[str, str, str], Agent] = {}
    names = [name for name in names if not (name.text.startswith("[") and _UNKNOWN.fullmatch(name.text))]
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
