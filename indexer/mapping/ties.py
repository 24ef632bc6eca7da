"""Ties between parts and wholes: an article and its issue, a box and its volumes, works that are bound together.

A record keeps only what it says itself. The other end is looked up when it is shown, so either may change alone.
"""

import re
from collections.abc import Iterable

from indexer.mapping.cleaning import without_at
from indexer.mapping.description import Description, Relation
from indexer.mapping.field import Field, Worksheet
from indexer.mapping.notes import works_with
from indexer.mapping.titles import unembedded
from indexer.text.identifiers import NUMBER, record_number, spellings
from indexer.text.keys import QUALIFIER, title_key
from indexer.text.words import words

HOST = "host"
PART = "part"
BOUND = "bound"
_AGENCY = re.compile(r"^\([^()]*\)\s*")


def relation(sheet: Worksheet, field: Field) -> None:
    """Add a reference to another record. One to a host or a bound work is also a tie, even with no title."""
    field, rule = unembedded(field), field.rule
    description = sheet.description
    title, author = without_at(field.text()), field.trim(field.first(rule.by))
    place = field.text(rule.volume) if rule.volume else ""
    proper = field.trim(without_at(field.first(rule.take[:1])))
    if title == place and field.first("a"):  # Some systems put the title in $a.
        proper, author = field.trim(without_at(field.first("a"))), ""
        title = f"{proper}, {place}" if place else proper
    found = Relation(rule.label, title, author, field.all(rule.link), rule.code, proper, place)
    if title and found not in description.relations:
        description.relations.append(found)
    if rule.code in (HOST, BOUND) and (proper or found.numbers):
        description.ties.append(found)


def with_note(sheet: Worksheet, field: Field) -> None:
    """Add a tie to each work that a note says is in the same volume."""
    for title, author in works_with(field.text()):
        sheet.description.ties.append(Relation(field.rule.label, title, author, code=BOUND, proper=title))


def agency(sheet: Worksheet, field: Field) -> None:
    """Add the record's number as links give it: after the code of the agency that assigned it."""
    sheet.description.numbers += [f"({code}){sheet.description.id}" for code in field.values() if code]


def own_numbers(description: Description) -> list[str]:
    """The keys of the `number` column: every number by which another record may name this one."""
    numbers = (description.id, description.system_number, *description.numbers)
    return list(dict.fromkeys(filter(None, map(record_number, filter(None, numbers)))))


def record_numbers(link: Relation) -> list[str]:
    """The keys of the `number` column that a link names."""
    return list(filter(None, map(record_number, link.numbers)))


def bare_numbers(link: Relation) -> list[str]:
    """The same without their agency's code, which the other record may not give."""
    return list(filter(None, (record_number(_AGENCY.sub("", number)) for number in link.numbers)))


def standard_numbers(link: Relation) -> list[str]:
    """The spellings of the numbers of a link that may be ISBNs or ISSNs."""
    return [spelling for number in link.numbers if NUMBER.fullmatch(number) for spelling in spellings(number)]


def title_keys(title: str) -> list[str]:
    """The key of a title, then those that it has without its subtitle or the number of its part."""
    forms = dict.fromkeys((title, title.partition(" : ")[0], title.partition(". ")[0]))
    return [key for text in forms if (key := title_key(words(text)))]


def tie_keys(code: str, names: Iterable[str]) -> list[str]:
    """The keys of the `tie` column for ties of one kind to a record with these numbers or title keys."""
    return [f"{code}{QUALIFIER}{name}" for name in dict.fromkeys(names)]


def keys_of(tie: Relation) -> list[str]:
    """The keys of the `tie` column by which the other end of a tie finds it."""
    names = record_numbers(tie) + bare_numbers(tie) + standard_numbers(tie)
    return tie_keys(tie.code, names if tie.code == PART else names + title_keys(tie.proper))
