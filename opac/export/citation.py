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
    """A type of document, as RIS, BibTeX, CSL and schema.org each name it."""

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
"""What follows a person's name in a heading: a note in brackets, or dates."""
_UNKNOWN = re.compile(
    r"(?:\W*(?:s\. ?[lnd]|n\. ?d|s ?[ln](?=\])|n\. ?p|o\. ?[ov]|sine (?:loco|nomine)|sans (?:lieu|nom|[eé]diteur)"
    r"|(?:lieu|[eé]diteur|diffuseur|producteur|place|publisher|distributor|producer)[\w ’']{0,30}"
    r" (?:inconnu|non identifi[eé]|not identified|unknown))\b)+[\W\d]*",
    re.IGNORECASE,
)
"""What cataloguers write for a place or a publisher that they could not find."""


@dataclass(frozen=True)
class Agent:
    """A person or a body that had a part in a document."""

    family: str
    """The family name of a person, or the whole name of a body."""
    given: str
    corporate: bool
    role: str
    """A key of `config/roles.toml`, or contributor."""
    credited: bool
    """Cited as an author by the formats that have no word for the role."""

    @property
    def inverted(self) -> str:
        """The name as "Family, Given"."""
        return f"{self.family}, {self.given}" if self.given else self.family


@dataclass(frozen=True)
class Citation:
    """The parts of a record's bibliographic reference. An unknown part is empty."""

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
        """The agents that are cited as authors."""
        return [agent for agent in self.agents if agent.credited]

    def having(self, role: str) -> list[Agent]:
        """The agents that have this role."""
        return [agent for agent in self.agents if agent.role == role]


def one_line(text: str) -> str:
    """The text on one line, with single spaces and no unprintable character."""
    return " ".join(_UNPRINTABLE.sub(" ", text).split())


def cite(record: Description) -> Citation:
    """The citation of a record."""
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
        publisher=_first_known(record.publishers),
        place=_first_known([place]) if colon else "",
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
        call_number=_first(copy.call_number for copy in record.items),
    )


def _kind(record: Description, host: Host) -> Kind:
    """The type to cite a record as.

    A part is often coded as a book: its pages in a host, or a journal's ISSN and issue, show what it is.
    """
    kind = KINDS.get(record.type, _OTHER)
    is_in_an_issue = host.issn and host.issue and not host.isbn
    is_part_coded_as_book = kind == _BOOK and (host.pages or is_in_an_issue)
    if kind != _ARTICLE and not is_part_coded_as_book:
        return kind
    if host.issn:
        return _ARTICLE
    if host.is_book:
        return CHAPTER
    return _ARTICLE if kind == _ARTICLE or host.issue or host.volume else CHAPTER


def _first_known(texts: Iterable[str]) -> str:
    return _first(text for text in texts if not _UNKNOWN.fullmatch(text))


def _first(texts: Iterable[str]) -> str:
    return next(filter(None, map(one_line, texts)), "")


def _agents(names: list[Name]) -> list[Agent]:
    """The people and bodies of a record, once for each role. Placeholders such as "[s.n.]" are left out."""
    names = [name for name in names if not (name.text.startswith("[") and _UNKNOWN.fullmatch(name.text))]
    has_main_name = any(name.main for name in names)
    agents: dict[tuple[str, str, str], Agent] = {}
    for name in names:
        agent = _agent(name, _role(name, has_main_name))
        agents.setdefault((agent.family, agent.given, agent.role), agent)
    return list(agents.values())


def _role(name: Name, has_main_name: bool) -> str:
    """The first role that says what a name did. Failing that, it is an author or a contributor."""
    for kind in map(role_kind, name.roles):
        if kind and kind != "accessory":
            return kind
    if name.main:
        return "author"
    return "contributor" if has_main_name or name.roles else "author"


def _agent(name: Name, role: str) -> Agent:
    text = one_line(name.text)
    if name.corporate:
        family, given = text, ""
    else:
        family, _comma, given = _QUALIFIERS.sub("", text).partition(",")
    credited = role == "author" or (name.main and role not in ("editor", "translator"))
    return Agent(family.strip() or text, given.strip(" ,"), name.corporate, role, credited)
