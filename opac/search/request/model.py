"""What was typed, read once. Ranking, highlighting, spelling and the lab take it as it is."""

import dataclasses
from dataclasses import dataclass
from typing import Literal

from indexer.engine.query import Query
from opac.search.request.syntax import Group
from opac.search.request.tokens import Token


@dataclass(eq=False)
class Reading:
    """What some of the words mean."""

    tokens: list[Token]
    query: Query
    """Finds the records meant, and scores each about 1."""
    effect: Literal["filter", "prefer", "also"]
    """A `filter` is required in place of the words. `prefer` ranks its records first, in place of the words.
    `also` ranks them first and lets them stand for the words, which are still searched."""
    filter: str = ""
    """As `NAME:VALUE`, for a reading that the patron is shown."""
    is_kind: bool = False
    """It names a type or a genre."""
    names_item: bool = False
    """It names an author or a volume, so that the request is for what is known already."""
    limit: Query | None = None
    """If given, the records outside it are dropped, whatever the effect."""
    names_carrier: bool = False
    """It prefers a carrier, such as the CD."""
    limits_only_alone: bool = False
    """Its limit gives way when there are words to search: whoever asks for a title on vinyl may take the CD."""


@dataclass
class Respelling:
    """Another way to write some of the words."""

    tokens: list[Token]
    terms: tuple[str, ...]
    beside: tuple[tuple[str, ...], ...] = ()
    """If given, it counts only within one of these phrases."""
    names_only: bool = False
    """It counts only in a name: `Lafontaine` for `La Fontaine`."""
    topics_only: bool = False
    """It is another word rather than another spelling, and counts only in titles and headings: `dormir` for `dort`."""

    @property
    def phrases(self) -> tuple[tuple[str, ...], ...]:
        """The phrases that a record may have in place of the words typed."""
        return self.beside or (self.terms,)


@dataclass
class Request:
    """A search text with all that the steps of reading found in it."""

    q: str
    field: str
    terms: list[str]
    """The terms of the whole text, whatever its syntax, since a title may look like anything."""
    tree: Group
    tokens: list[Token]
    """The tokens of the tree, in the order typed."""
    question: bool = False
    sentence: bool = False
    """It is said as to a librarian: a question, a wish, or something about a relative."""
    aside: set[Token] = dataclasses.field(default_factory=set)
    """Words of asking, such as "je cherche", which are not searched."""
    understood: list[Reading] = dataclasses.field(default_factory=list)
    """The facets that the words name. They are given up together if they find nothing."""
    hints: list[Reading] = dataclasses.field(default_factory=list)
    """The authors, subjects and volumes that the words name."""
    respellings: list[Respelling] = dataclasses.field(default_factory=list)
    cited: list[list[Token]] = dataclasses.field(default_factory=list)
    """If this may be a citation, the runs of words that may be its title."""

    def typed(self, tokens: list[Token]) -> str:
        """The text as it was typed, from the first of these tokens to the last."""
        return self.q[tokens[0].start : tokens[-1].end]

    def without(self, reading: Reading) -> str:
        """The text less one reading, and less the small words that this would leave at either end."""
        kept = [token for token in self.tokens if token not in reading.tokens]
        searched = [token for token in kept if not token.small and token not in self.aside]
        if not searched:
            return ""
        start = reading.tokens[0].start
        end = reading.tokens[-1].end
        if searched[0].start < start:
            return f"{self.q[:start].rstrip()} {self.q[end:].lstrip()}".strip()
        # The reading opened the request: start again at the next word that is searched or understood.
        meaningful = {*searched, *(token for other in self.understood for token in other.tokens)}
        first = next(token for token in kept if token.start >= end and token in meaningful)
        space = self.q.rfind(" ", end, first.start)  # From there, to keep an opening quote or an `l'`.
        return self.q[space + 1 :] if space >= 0 else self.q[first.start :]
