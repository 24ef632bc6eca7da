"""What makes two records editions of one work, or volumes of one series."""

import re
from functools import lru_cache

from indexer.mapping.description import Description
from indexer.mapping.notes import PRACTICE
from indexer.mapping.ties import HOST
from indexer.text.keys import filing_key, title_key
from indexer.text.numerals import NUMBERING, volume_number
from indexer.text.tables import GENERIC_TITLES, SMALL_WORDS, VOLUME_WORDS, without_article
from indexer.text.words import Memo, words

_first_words = Memo[str, str](lambda text: " ".join(words(text)[:2]), 30_000).__getitem__
_QUALIFIER = re.compile(r"\s*\(.*\)$")
_ANNOUNCED = re.compile(
    rf"[ (\[](?=[^\W\d]*+(?:[.°]? ?[0-9]|[.°]? [IVXL]+\b))"  # This much is quick to refute.
    rf"(?i:{'|'.join(sorted(VOLUME_WORDS))})(?:[.°]? ?([0-9]{{1,4}})|[.°]? ([IVXL]+))\b"
)
_TRAILING = re.compile(r"[.,:-] ([0-9]{1,3})$")
_EMPTY_WORDS = SMALL_WORDS.union(PRACTICE["subtitles"]["empty_words"].split())
_EMPTY_OPENINGS = tuple(f"{opening} " for opening in PRACTICE["subtitles"]["empty_openings"])
_COUNTED = ("acte", "actes", "act", "acts", "e", "ed", "edition")
"""A number before one of these tells no more than the word does."""


def volume_key(volume: str) -> str:
    """The key that files a designation such as `3 bis` or `IV` by its number."""
    found, number = NUMBERING.search(volume), volume_number(volume)
    if not found or number is None:
        return "~"
    return filing_key(volume[found.start() :]) if found[0].isdigit() and found.end() < len(volume) else f"{number:06}"


def title_volume(description: Description) -> tuple[str, int] | None:
    """The title of the whole and the number of this part, whether coded as one or typed in the title."""
    if not description.titles:
        return None
    title = description.titles[0]
    if title.volume is not None:
        return title.proper, title.volume
    typed = _typed_volume(title.text)
    return (title.proper[: typed[0]], typed[1]) if typed else None


@lru_cache(maxsize=256)  # Each record of a batch asks twice.
def _typed_volume(text: str) -> tuple[int, int] | None:
    """Where the number is announced, and the number."""
    found = _ANNOUNCED.search(text) or _TRAILING.search(text, len(text) - 6)
    number = volume_number(found[found.lastindex or 0]) if found else None
    return (found.start() + (found.re is _ANNOUNCED), number) if found and number is not None else None


def volumes(description: Description) -> list[tuple[str, int]]:
    """Each series, set or title in which the document has a number, with that number."""
    numbered = ((series.title, volume_number(series.volume)) for series in description.series if series.volume)
    found = [(_QUALIFIER.sub("", title), number) for title, number in numbered if number is not None]
    return [*found, own] if (own := title_volume(description)) else found


def work_key(description: Description) -> str:
    """The key that editions and translations of a work share: a uniform title, or else a title and a first author."""
    if _is_placed_in_a_host(description):
        return f"#{description.id}"
    author = next((name.text.partition(" (")[0] for name in description.names if name.main), "")
    if len(description.uniform_titles) == 1 and not _is_generic(
        terms := without_article(words(description.uniform_titles[0].work))
    ):
        # A uniform title may name a whole series, whose volumes are not editions of one another.
        named = set(terms) - SMALL_WORDS
        for series in description.series:
            if not named.isdisjoint(words(series.title)):
                terms += words(series.volume)
    elif description.titles and author:
        terms = _distinctive_title(description)
    else:
        return f"#{description.id}"
    return f"{title_key(terms)} {_first_words(author)}".strip()


def _is_placed_in_a_host(description: Description) -> bool:
    """Whether the record is an article: a column has the same title and author in every issue."""
    hosts = [tie for tie in description.ties if tie.code == HOST]
    if description.type != "article":
        return any(host.place for host in hosts)
    return bool(hosts) or not description.publishers  # With a publisher and no host, it is a book wrongly coded.


def _telling_subtitle(description: Description) -> list[str]:
    """The words of the subtitle that tell this work from others of its title: *Corse*, and not *roman*."""
    year = description.year
    # A guide is dated in its subtitle, and next year's is another edition of it.
    known = {str(year + gap) for gap in range(-1, 3)} if year else set()
    known.update(words(description.authors[0]))
    telling = []
    for subtitle in " : ".join(description.titles[0].subtitles).split(" : "):
        volume = _ANNOUNCED.search(f" {subtitle}")
        terms = words(subtitle[: volume.start()] if volume else subtitle)
        if not f"{' '.join(terms)} ".startswith(_EMPTY_OPENINGS):
            for term, following in zip(terms, [*terms[1:], ""], strict=False):
                is_count = term[0].isdigit() and following in _COUNTED
                if term not in _EMPTY_WORDS and term not in known and not is_count:
                    telling.append(term)
        if volume:  # What follows is the volume's own title, and its number tells enough.
            break
    return telling


def _is_generic(terms: list[str]) -> bool:
    return len(terms) < 3 and " ".join(terms) in GENERIC_TITLES


def _distinctive_title(description: Description) -> list[str]:
    title = description.titles[0]
    terms, own = without_article(words(title.work)), title_volume(description)
    subtitle = _telling_subtitle(description) if title.subtitles else []
    if _is_generic(terms):
        subtitle = []
        terms = (
            without_article(words(title.text)) + words(description.publishers[0] if description.publishers else "")[:2]
        )
    elif own and title.work == title.proper:
        terms = [*without_article(words(own[0])), str(own[1])]
    named = set(words(title.proper)) - SMALL_WORDS
    for series in (series for series in description.series if series.volume and not own):
        whole = set(words(_QUALIFIER.sub("", series.title))) - SMALL_WORDS
        if whole == named or (series.code == "set" and (whole <= named or named <= whole)):
            terms.append(str(volume_number(series.volume) or series.volume))
    return terms + subtitle
