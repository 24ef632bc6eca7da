"""Says why a record was found: which of its titles, chapters, headings or notes hold the searched words."""

from collections.abc import Iterator

from indexer.mapping.card import Card
from indexer.schema import FIELDS
from indexer.text.keys import call_number_key, concept_key, heading_key
from opac.search.ranking.clauses import Clause
from opac.search.results.answer import Match
from opac.search.results.highlight import Highlighter

MAX_MATCHES = 6
MAX_TEXT = 240

_RANKS = {name: rank for rank, name in enumerate(FIELDS)}


class Explainer:
    """Gives the reasons of the hits of one search."""

    def __init__(self, clauses: list[Clause], roots: bool = False) -> None:
        """With `roots`, words of the same French root count, as they do in ranking the closest records."""
        sought = [one for clause in clauses for one in clause.sought]
        self.highlighter = Highlighter(sought, roots)
        self._searched: dict[str, int] = {}
        for number, one in enumerate(sought):
            for name in {FIELDS[name].part_of or name for name, _weight in one.fields}:
                self._searched[name] = self._searched.get(name, 0) | 1 << number
        self._call_numbers = tuple(clause.call_number for clause in clauses if clause.call_number)
        followed = {id(one): one for clause in clauses for one in clause.followed}
        self._followed = [one for one in followed.values() if one.is_news]

    def matches(self, card: Card) -> list[Match]:
        """Why a record was found, the most telling reason first."""
        found = sorted(self._candidates(card))
        matches = list(self._references(card)) if self._followed else []
        for text in (card.call_number, *card.other_call_numbers) if self._call_numbers else ():
            if call_number_key(text).startswith(self._call_numbers):
                matches.append(Match("call_number", text))
                break
        covered = 0
        most = found[0][0] if found else 0
        counts: dict[str, int] = {}
        for count, _rank, place, name, bits in found:
            if len(matches) == MAX_MATCHES:
                break
            # Beyond what explains each word, show what else holds as many words, but not the obvious again.
            telling = count == most and not FIELDS[name].quiet and counts.get(name, 0) < (3 if name == "toc" else 1)
            if bits & ~covered or telling:
                covered |= bits
                counts[name] = counts.get(name, 0) + 1
                matches.append(self._match(card, name, place))
        return matches

    def chapter(self, card: Card, number: int) -> list[Match]:
        """The contents entry of this number, if the record has one."""
        return [self._match(card, "toc", number - 1)] if 0 < number <= len(card.entries) else []

    def _candidates(self, card: Card) -> list[tuple[int, int, int, str, int]]:
        """Each text that holds searched words: minus how many, its field's rank, its place, its field, and which."""
        found_in, searched = self.highlighter.found_in, self._searched
        return [
            (-bits.bit_count(), _RANKS[name], place, name, bits)
            for name, values in card.fields.items()
            if name in searched
            for place, held in found_in(values, card.english)
            if (bits := held & searched[name])
        ]

    def _references(self, card: Card) -> Iterator[Match]:
        """The headings of a record that a reference led to."""
        held = {
            "concept": {
                concept_key(part)
                for heading in card.subjects
                for elements in [heading.split(" -- ")]
                for end, element in enumerate(elements, 1)
                for part in (element, " -- ".join(elements[:end]))
            },
            "author": set(map(heading_key, card.fields.get("author", ()))),
            "title": set(map(heading_key, card.fields.get("uniform_title", ()))),
        }
        followed = {r.compiled.target: r.typed for r in self._followed if not held[r.column].isdisjoint(r.keys)}
        return (Match("reference", target, via=typed) for target, typed in list(followed.items())[:2])

    def _match(self, card: Card, name: str, place: int) -> Match:
        """The reason given by the text at one place of a field."""
        text = card.fields[name][place]
        if name == "hidden_title":
            return Match(FIELDS[name].reason, "")
        if name == "part":
            return Match("toc", self._excerpt(text), anchor=f"toc-{len(card.entries) + place + 1}")
        if name != "toc":
            return Match(FIELDS[name].reason, self._excerpt(text))
        titles, number = card.fields["toc"], place + 1
        if place >= len(card.entries):
            number = card.informed[place - len(card.entries)]
            text = f"{titles[number - 1]} / {text}"
        page, parent, volume = card.entries[number - 1]
        parents: list[str] = []
        while parent:
            parents.insert(0, titles[parent - 1])
            parent = card.entries[parent - 1][1]
        return Match("toc", self._excerpt(text), page, parents, volume, f"toc-{number}")

    def _excerpt(self, text: str) -> str:
        """The text, cut around its first searched word if it is long."""
        if len(text) <= MAX_TEXT:
            return text
        chunks = text.split()
        first = self.highlighter.first_touching(chunks) or 0
        start = max(first - 8, 0)
        excerpt = " ".join(chunks[start:])
        if len(excerpt) > MAX_TEXT:
            excerpt = (excerpt[:MAX_TEXT].rpartition(" ")[0] or excerpt[:MAX_TEXT]) + "…"
        return "…" + excerpt if start else excerpt
