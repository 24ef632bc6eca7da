"""`pages.json`: the pages that the library writes, and the three drafts that it is given."""

import re
from datetime import date
from functools import cache
from pathlib import Path
from typing import Literal

import msgspec

from indexer.settings.model import checked, read_toml
from indexer.support.resources import CONFIG
from opac.library.pages.conformity import Audit
from opac.library.revisions import RevisedFile

FILE = "pages.json"
FORMAT = 1

LEGAL_NOTICES = "mentions-legales"
ACCESSIBILITY = "accessibilite"
PERSONAL_DATA = "donnees-personnelles"
LEGAL_PAGES = (LEGAL_NOTICES, ACCESSIBILITY, PERSONAL_DATA)
"""The slugs of the pages that begin as drafts in `config/pages/`. No other page may have them."""
DRAFT_LANGUAGES = ("fr", "en")

BLANK = re.compile(r"\[\[[^\[\]]*\]\]|\[\[|\]\]")
"""What a draft leaves for the library to fill in, or half of its brackets."""

Place = Literal["footer", "header", "announcement", "unlisted"]
Language = Literal["fr", "en", "es", "ar"]


class Page(msgspec.Struct, frozen=True):
    """A title over a text in Markdown, and where the site shows it."""

    title: str
    text: str = ""
    language: Language = "fr"
    is_published: bool = False
    place: Place = "footer"
    rank: int = 1
    """Among the pages of one place, the lowest comes first."""
    first_day: date | None = None
    last_day: date | None = None
    """An announcement is shown from its first day to its last, both included."""
    other_names: tuple[str, ...] = ()
    """The searches that offer it, beside its title."""
    audit: Audit | None = None
    """For the accessibility statement alone."""

    def is_shown(self, today: date) -> bool:
        """Whether patrons may see it on that day."""
        if self.place == "announcement" and not (self.first_day or date.min) <= today <= (self.last_day or date.max):
            return False
        return self.is_published


class Pages(RevisedFile[Page]):
    """The pages of one catalogue."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder / FILE, FORMAT, Page)


def local_day() -> date:
    """Today in the server's time zone, by which announcements and audits are dated."""
    return date.today()


def in_order(pages: dict[str, Page]) -> dict[str, Page]:
    """The pages by rank and then by slug, with the legal ones last."""

    def position(slug: str) -> tuple[int, int, str]:
        return (LEGAL_PAGES.index(slug) if slug in LEGAL_PAGES else -1, pages[slug].rank, slug)

    return {slug: pages[slug] for slug in sorted(pages, key=position)}


@cache
def draft(slug: str, language: str) -> Page:
    """A legal page as it is shipped, in one of `DRAFT_LANGUAGES`."""
    path = CONFIG / "pages" / f"{slug}.{language}.toml"
    return checked(read_toml(path) | {"language": language}, Page, path.name)


def blanks(page: Page) -> list[str]:
    """The blanks that are still to be filled in, each once."""
    return list(dict.fromkeys(BLANK.findall(f"{page.title}\n{page.text}")))
