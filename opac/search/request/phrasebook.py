"""The tables of `config/wording`, with the library's own in front, made ready to be matched."""

import re
from collections.abc import Iterable
from functools import cache, cached_property

from indexer.settings.model import checked, read_toml
from indexer.settings.wording import FacetWords, Wording
from indexer.support.resources import CONFIG
from indexer.text.stems import base_form, singular
from indexer.text.tables import SMALL_WORDS
from indexer.text.words import Memo, words
from opac.search.local.references import SeeReference

_NUMBER = "([0-9]+)(?![0-9]) ?"


def plain(terms: Iterable[str]) -> str:
    """Terms as patterns see them."""
    return " ".join(_singular(term) if term.isascii() else base_form(term) for term in terms)


def _singular(term: str) -> str:
    """A term in the singular, even if a number is joined to it: `9ans`."""
    word = term.lstrip("0123456789")
    return term.removesuffix(word) + singular(word)


class Pattern:
    """Entries such as `pour un|une? enfant de # ans`, over plain terms that are each followed by a space."""

    def __init__(self, entries: Iterable[str]) -> None:
        self._entries = [[self._element(text) for text in entry.split()] for entry in entries]
        firm = (
            [choices for choices, optional in entry if not optional and "#" not in choices] for entry in self._entries
        )
        anchors = [max(listed, key=lambda choices: min(map(len, choices)), default=None) for listed in firm]
        self.anchors = {choice.split()[0] for listed in anchors for choice in listed or ["#"]}
        """A text that matches has one of these words, or # for a number. Most patterns are thus never compiled."""

    @staticmethod
    def _element(text: str) -> tuple[list[str], bool]:
        """The choices that one word of an entry gives, and whether it may be absent."""
        choices = ["#" if choice.rstrip("?") == "#" else plain(words(choice)) for choice in text.split("|")]
        return sorted(filter(None, choices), key=len, reverse=True) or ["_"], text.endswith("?")

    @cached_property
    def expressions(self) -> list[re.Pattern[str]]:
        """A regular expression for each entry."""

        def spelt(choices: list[str], optional: bool) -> str:
            return f"(?:{'|'.join(_NUMBER if c == '#' else re.escape(c + ' ') for c in choices)}){'?' * optional}"

        return [re.compile("(?<![^ ])" + "".join(spelt(*element) for element in entry)) for entry in self._entries]


@cache
def _shipped() -> list[Wording]:
    paths = sorted((CONFIG / "wording").glob("*.toml"), key=lambda path: (path.stem != "fr", path.stem))
    return [checked(read_toml(path), Wording, str(path)) for path in paths]


class Phrasebook:
    """The wording of every language, as patterns and sets of words. Each is prepared when first needed."""

    def __init__(self, own: Wording) -> None:
        self._tables = [own, *_shipped()]
        self.patterns = Memo[str, Pattern](lambda key: Pattern(self._entries(key)))
        self.spelt = Memo[str, frozenset[str]](lambda key: frozenset(" ".join(self._entries(key)).lower().split()))
        """The words that a key lists, as written there."""
        self.terms = Memo[str, frozenset[str]](lambda key: frozenset(words(" ".join(self._entries(key)))))
        self.facet_words = Memo(self._facet_words)
        """For `kinds` or `qualities`: by anchor, the patterns to try."""

    def _entries(self, key: str) -> list[str]:
        return [entry for table in self._tables for entry in getattr(table, key)]

    def _facet_words(self, key: str) -> dict[str, list[tuple[int, Pattern, FacetWords]]]:
        by_anchor: dict[str, list[tuple[int, Pattern, FacetWords]]] = {}
        for rank, entry in enumerate(entry for table in self._tables for entry in getattr(table, key)):
            for anchor in (pattern := Pattern(entry.words)).anchors:
                by_anchor.setdefault(anchor, []).append((rank, pattern, entry))
        return by_anchor

    def _numbered(self, key: str, first: int) -> dict[tuple[str, ...], int]:
        return {
            tuple(words(choice)): number
            for entry in self._entries(key)
            for number, choices in enumerate(entry.split(), first)
            for choice in choices.split("|")
        }

    @cached_property
    def numerals(self) -> dict[tuple[str, ...], int]:
        """The value of each small number, by its terms."""
        return self._numbered("numerals", 0)

    @cached_property
    def ordinals(self) -> dict[tuple[str, ...], int]:
        """The value of each ordinal, by its terms."""
        return self._numbered("ordinals", 1)

    @cached_property
    def same(self) -> dict[tuple[str, ...], list[tuple[str, ...]]]:
        """For each abbreviation or its full form, the other ways to write it."""
        found: dict[tuple[str, ...], list[tuple[str, ...]]] = {}
        for forms in ([tuple(words(form)) for form in entry.split("|")] for entry in self._entries("same")):
            for form in forms:
                found.setdefault(form, []).extend(other for other in forms if other and other != form)
        return found

    def catalogued_as(self, terms: tuple[str, ...]) -> list[tuple[str, ...]]:
        """The terms of each thing that cataloguers write for a light word."""
        return self._catalogued_as.get(plain(terms), [])

    @cached_property
    def _catalogued_as(self) -> dict[str, list[tuple[str, ...]]]:
        found: dict[str, list[tuple[str, ...]]] = {}
        for choices, written in (entry for table in self._tables for entry in table.catalogued_as.items()):
            for choice in choices.split("|"):
                found.setdefault(plain(words(choice)), []).extend(filter(None, (tuple(words(one)) for one in written)))
        return found

    @cached_property
    def age_groups(self) -> list[FacetWords]:
        """The qualities such as `pour enfants`."""
        return [entry for table in self._tables for entry in table.qualities if entry.ages and not entry.after_kind]

    @cached_property
    def everyday(self) -> list[SeeReference]:
        """The everyday names, each with the heading that it stands for."""
        tables = (table.everyday for table in self._tables)
        return [SeeReference(name, heading) for table in tables for heading, names in table.items() for name in names]

    @cached_property
    def small_words(self) -> frozenset[str]:
        """The terms of articles, prepositions, pronouns and the like."""
        return frozenset(SMALL_WORDS | self.terms["function_words"])

    @cached_property
    def empty_words(self) -> frozenset[str]:
        """The terms that only hold a sentence together, and say nothing of its subject."""
        return self.small_words | self.terms["question_words"]
