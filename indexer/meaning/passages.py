"""The texts that stand for a record. They come from its card, and only from what its public page shows."""

from collections.abc import Iterator

from indexer.mapping.card import Card
from indexer.mapping.description import SUBDIVISION
from indexer.meaning.capitals import without_capitals
from indexer.meaning.model import MAX_CHARACTERS

CONTENTS_CHARACTERS = 80
"""Entries are joined until they are this long: two or three chapters, so that none is drowned."""
WORDING = 2
"""Raise it when the same record gives another text, so that an update does not keep the vectors of the old one."""


def passages(card: Card) -> Iterator[tuple[int, str]]:
    """The main passage, numbered 0, then the contents, each passage with the number of its first entry."""
    headings = [heading.replace(SUBDIVISION, ", ") for heading in dict.fromkeys(card.subjects)]
    yield 0, _sentences([card.title, *headings, *card.fields.get("summary", ())])
    titles = card.fields.get("toc", [])[: len(card.entries)] + card.fields.get("part", [])
    group: list[str] = []
    for number, title in enumerate(titles, 1):
        group.append(title)
        if sum(map(len, group)) >= CONTENTS_CHARACTERS or number == len(titles):
            if text := _sentences(group):
                yield number - len(group) + 1, text
            group = []


def _sentences(texts: list[str]) -> str:
    kept = [without_capitals(text) for text in map(str.strip, texts) if text]
    ended = [text if text[-1] in ".!?…" else f"{text}." for text in kept[:-1]]
    return " ".join(ended + kept[-1:])[:MAX_CHARACTERS]
