"""Finds the record that a link means, and the records at the other end of a record's ties."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from indexer.engine.interface import Index
from indexer.engine.query import All, Either, Keys, Query, Retrieval, Sort, Word
from indexer.mapping import ties
from indexer.mapping.card import Card, decode_card
from indexer.mapping.description import Relation
from indexer.mapping.ties import BOUND, HOST, PART
from indexer.text.keys import QUALIFIER
from indexer.text.tables import SMALL_WORDS
from indexer.text.words import words

SURE_LENGTH = 8
"""A shorter number may be another system's, so then the title must agree too."""
MAX_CANDIDATES = 10
MAX_ISSUES = 60
MAX_LINKS = 200
"""How many links are followed from one record, and how many to it."""
MAX_STEPS = 3
"""How far a copy is looked for: an article, its issue, the volume that the issue is bound in."""
_SERIAL = Keys("type", ("serial",))
_ARTICLE = Keys("type", ("article",))
_PAGES = re.compile(r"(?i)\b(?:pp?|pages?|s)(?:\. ?| )\[?\d+\]?(?: ?[-–] ?\[?\d+)?")


class Links:
    """The links of one index, for the time of one page: it remembers what it has looked up.

    host = Links(index).holder(card)
    """

    def __init__(self, index: Index) -> None:
        self._index = index
        self.left_some_out = False
        """Whether more records named another than could be looked at."""
        self._answers: dict[tuple[Query, int], list[Card]] = {}

    def card(self, record_id: str) -> Card | None:
        """The card of the record with this id."""
        return next(iter(self._cards(Keys("id", (record_id,)), 1)), None)

    def target(self, origin: Card, link: Relation) -> Card | None:
        """The record that a link means: by record number, else by standard number, else by title."""
        for find in (self._by_record_number, self._by_standard_number, self._by_title):
            for card in find(origin, link):
                if card.id != origin.id:
                    return card
        return None

    def naming(self, card: Card, code: str) -> list[tuple[Card, Relation]]:
        """The records with a tie of this kind to a record, each with that tie."""
        if code not in _linkage(self._index).kinds_of_tie:
            return []
        by_number = tuple(ties.tie_keys(code, card.numbers))
        shared = tuple(ties.tie_keys(code, [*card.fields.get("identifier", ()), *ties.title_keys(card.title)]))
        # All the issues of a journal share its title and its ISSN, so a link to one must have its numbers too.
        numbers = _numbers_in(card.title) if code == HOST and not card.isbn else set()
        with_numbers = All((Keys("tie", shared), *(Word(number, (("note", 1.0),)) for number in sorted(numbers))))
        candidates = self._cards(Keys("tie", by_number), MAX_LINKS) + self._cards(with_numbers, MAX_LINKS)
        keys = {*by_number, *shared}
        found = []
        for other in {candidate.id: candidate for candidate in candidates}.values():
            for tie in other.ties:
                may_mean_it = tie.code == code and not keys.isdisjoint(ties.keys_of(tie))
                if may_mean_it and (target := self.target(other, tie)) and target.id == card.id:
                    found.append((other, tie))
                    break
        self.left_some_out |= len({candidate.id for candidate in candidates}) >= MAX_LINKS
        return found[:MAX_LINKS]

    def holder(self, part: Card) -> Card | None:
        """For a record with no copy, the nearest one that has copies and that it is part of or bound with."""
        if part.copies != [] or not _linkage(self._index).lists_copies:
            return None
        seen, level = {part.id}, [part]
        for _step in range(MAX_STEPS):
            above = []
            for whole in (whole for card in level for whole in self._wholes(card)):
                if whole.copies:
                    return whole
                if whole.id not in seen:
                    seen.add(whole.id)
                    above.append(whole)
            level = above[:MAX_CANDIDATES]
        return None

    def _wholes(self, card: Card) -> Iterator[Card]:
        """The records that a record is part of or bound with, whichever of the two says so."""
        for tie in card.ties[:MAX_LINKS]:
            if tie.code != PART and (whole := self.target(card, tie)):
                yield whole
        for code in (PART, BOUND):
            yield from (whole for whole, _tie in self.naming(card, code))

    def _by_record_number(self, _origin: Card, link: Relation) -> list[Card]:
        numbers, bare = ties.record_numbers(link), ties.bare_numbers(link)
        if not numbers:
            return []
        sure = tuple(number for number in numbers if len(number) >= SURE_LENGTH)
        if sure and (cards := self._cards(Keys("number", sure))):
            return cards
        if not link.proper:  # With no title to check, only the very number will do.
            return self._cards(Keys("id", tuple(link.numbers))) or self._cards(Keys("number", tuple(numbers)))
        cards = [card for card in self._cards(Keys("number", (*numbers, *bare))) if _titles_agree(link, card)]
        return sorted(cards, key=lambda card: card.id not in link.numbers)

    def _by_standard_number(self, _origin: Card, link: Relation) -> list[Card]:
        numbers = tuple(Word(number, (("identifier", 1.0),)) for number in ties.standard_numbers(link))
        if not numbers:
            return []
        if link.code != HOST:
            return self._cards(Either(numbers))
        # Articles and issues often repeat their journal's number.
        serial = All((Either(numbers), _SERIAL))
        others = All((Either(numbers),), excluded=(_ARTICLE,))
        issue = self._issue(link, Either((*numbers, _titled(link))))
        return issue or _the_one_meant(link, self._cards(serial) or self._cards(others))

    def _by_title(self, origin: Card, link: Relation) -> list[Card]:
        """By title and author. A journal needs no author, and nor does a work that is bound with another."""
        titled = _titled(link)
        if not titled.keys or link.code == PART:
            return []
        if link.code == BOUND:
            # Any other copy of that title is in another binding.
            return [card for card in self._cards(titled) if _is_bound_with(card, origin)]
        cards = []
        if names := words(link.author or next(iter(origin.authors), ""))[:1]:
            cards = self._cards(All((titled, Word(names[0], (("author", 1.0), ("contributor", 1.0))))))
        if link.code != HOST:
            return cards
        wholes = [card for card in cards if card.type != "article" and card.id != origin.id]
        return self._issue(link, titled) or _the_one_meant(link, wholes or self._cards(All((titled, _SERIAL))))

    def _issue(self, link: Relation, of_journal: Query) -> list[Card]:
        """The one issue of a journal whose title has the numbers that a link gives, if there is one."""
        numbered = Either(tuple(Word(number, (("title", 1.0),)) for number in sorted(_issue_numbers(link))))
        if not numbered.queries:
            return []
        return _the_one_meant(link, self._cards(All((of_journal, numbered), excluded=(_ARTICLE,)), MAX_ISSUES))

    def _cards(self, query: Query, limit: int = MAX_CANDIDATES) -> list[Card]:
        if (query, limit) not in self._answers:
            answer = self._index.search(Retrieval(query, sort=(Sort("id"),), limit=limit))
            self._answers[query, limit] = [decode_card(found.data) for found in answer.hits]
        return self._answers[query, limit]


class _Linkage(NamedTuple):
    """What an index has that links need. Most catalogues have no tie, and are then asked nothing more."""

    kinds_of_tie: frozenset[str]
    lists_copies: bool


_LINKAGES: WeakKeyDictionary[Index, _Linkage] = WeakKeyDictionary()


def _linkage(index: Index) -> _Linkage:
    """An index's `_Linkage`, which is looked up once."""
    if (known := _LINKAGES.get(index)) is None:
        firsts = (bucket for code in (HOST, PART, BOUND) for bucket in index.browse("tie", code, 1))
        known = _LINKAGES[index] = _Linkage(
            kinds_of_tie=frozenset(bucket.key.partition(QUALIFIER)[0] for bucket in firsts),
            lists_copies=any(index.browse(column, "", 1) for column in ("call_number", "library")),
        )
    return known


def _titled(link: Relation) -> Keys:
    """The records that have a link's title, with or without a subtitle or a number after it."""
    keys = ties.title_keys(link.proper)[:1]
    return Keys("exact_title", tuple(f"{key}{QUALIFIER}title{end}" for key in keys for end in ("", "~")))


def _telling_words(text: str) -> set[str]:
    return set(words(text)) - SMALL_WORDS


def _titles_agree(link: Relation, card: Card) -> bool:
    """Whether most words of the shorter title are in the other. A link may also name a set, or only an author."""
    named = _telling_words(link.proper)
    others = (card.series, *card.fields.get("variant_title", ()), *card.authors[:1])
    for title in (card.title, card.title.partition(" : ")[0], *others):
        own = _telling_words(title)
        if 2 * len(named & own) > min(len(named), len(own)):
            return True
    return words(link.proper) == words(card.title)


def _issue_numbers(link: Relation) -> set[str]:
    """The numbers in a link to a host, but for those of pages."""
    return _numbers_in(_PAGES.sub("", link.title))


def _numbers_in(text: str) -> set[str]:
    return {word for word in words(text) if word.isdigit()}


def _the_one_meant(link: Relation, cards: list[Card]) -> list[Card]:
    """The only candidate for a host that fits, or none: a wrong issue would send the patron to the wrong shelf.

    An issue fits if the link gives the numbers that its title has. It is preferred to the journal.
    """
    given = _issue_numbers(link)
    issues, unnumbered = [], []
    for card in cards:
        numbers = _numbers_in(card.title)
        is_only_book = len(cards) == 1 and card.type != "serial" and not given
        if is_only_book or not numbers:
            unnumbered.append(card)
        elif numbers <= given:
            issues.append(card)
    fitting = issues or unnumbered
    return fitting if len(fitting) == 1 else []


def _is_bound_with(card: Card, origin: Card) -> bool:
    """Whether a record says that it is bound with another, by number or by title."""
    names = [*origin.numbers, *ties.title_keys(origin.title)]
    keys = set(ties.tie_keys(BOUND, names))
    return any(not keys.isdisjoint(ties.keys_of(tie)) for tie in card.ties)
