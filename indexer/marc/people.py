"""The people that a spreadsheet's cell names, and the surname under which each files."""

import re
from collections.abc import Iterable

from indexer.marc.columns import is_listed, key

_INVERTED = re.compile(r"([^,(]+)(?:\((\D+)\)|,([^,\d(]+))")
_INITIALS = re.compile(r"(?:\w\.-?)+|\w")
_SHORTEST_SURNAME = 4
"""Between slashes. Shorter words make one name, as in AC/DC."""
_MOST_WORDS = 5


def names_in(cells: Iterable[str]) -> list[str]:
    """The names that these cells list. Of two forms of a name in different cells, the inverted one is kept."""
    names: list[str] = []
    for cell in cells:
        earlier = {name_words(name): at for at, name in enumerate(names)}
        for name in _listed(cell):
            at = next((at for words, at in earlier.items() if _same_person(words, name_words(name))), None)
            if at is None:
                names.append(name)
            elif "," in name and "," not in names[at]:
                names[at] = name
    return names


def name_words(name: str) -> frozenset[str]:
    """The words of a name, whatever their order, without initials or dates."""
    return frozenset(word for word in map(key, re.split(r"[\s,.'’()-]+", name)) if len(word) > 1 and word.isalpha())


def _same_person(one: frozenset[str], other: frozenset[str]) -> bool:
    return one == other or (min(len(one), len(other)) > 1 and (one <= other or other <= one))


def _listed(cell: str) -> list[str]:
    names = [cell]
    for split in (_at_marks, _at_slashes, _at_conjunctions, _at_commas):
        names = [part.strip() for name in names for part in split(name) if part.strip()]
    return names


def _at_marks(text: str) -> list[str]:
    return re.split(r"[;|\n]| / ", text)


def _at_slashes(text: str) -> list[str]:
    parts = text.split("/")
    return parts if min(map(len, parts)) >= _SHORTEST_SURNAME else [text]


def _at_conjunctions(text: str) -> list[str]:
    parts = [part.strip() for part in re.split(" (?:&|et|and) ", text)]
    return parts if not _is_a_body(text) and all(part[:1].isupper() for part in parts) else [text]


def _at_commas(text: str) -> list[str]:
    """A comma parts two people only when each is written whole: "Le Guin, Ursula K." is one."""
    parts = [part.split() for part in text.split(",") if part.strip()]
    return text.split(",") if all(map(_is_a_whole_name, parts)) else [text]


def _is_a_whole_name(words: list[str]) -> bool:
    if len(words) < 2 or is_listed("particles", words[0]):
        return False
    return words[-1][0].isupper() and not _INITIALS.fullmatch(words[-1])


def _is_a_body(name: str) -> bool:
    return any(is_listed("bodies", word) for word in re.split(r"[\s'’]+", name))


def family_and_given(name: str, surname_first: bool | None) -> tuple[str, str]:
    """The surname and the forenames. A name that is not a person's is all surname.

    `surname_first` is the order to assume when the name does not show it. With None, such a name is left whole.
    """
    if found := _INVERTED.fullmatch(name):
        return found[1], found[2] or found[3]
    words = name.split()
    if surname_first is None or not _looks_personal(words) or _is_a_body(name):
        return name, ""
    family = _surname(words, surname_first)
    given = [word for word in words if word not in family]
    if not family or all(is_listed("particles", word) for word in family):
        return name, ""
    return " ".join(family), " ".join(given)


def _surname(words: list[str], comes_first: bool) -> list[str]:
    """The words in capitals, those before initials, or else those that the sheet's order points to."""
    spelt_out = [word for word in words if not _INITIALS.fullmatch(word)]
    capitals = [word for word in spelt_out if word.isupper()]
    if capitals and not "".join(words).isupper():
        return [word for word in words if word in capitals or is_listed("particles", word)]
    if words[-1] not in spelt_out or (comes_first and words[0] in spelt_out):
        return [word for word in words[:-1] if word in spelt_out]
    return _last_surname(words)


def _looks_personal(words: list[str]) -> bool:
    if not 2 <= len(words) <= _MOST_WORDS or re.search(r"[\d,(/&]", "".join(words)):
        return False
    return all(not word.islower() or is_listed("particles", word) for word in words)


def _last_surname(words: list[str]) -> list[str]:
    """The words from the first particle that has a capital, or else the last word: La Fontaine, but Balzac."""
    particles = (at for at, word in enumerate(words) if word[0].isupper() and is_listed("particles", word))
    return words[next(particles, -1) :]


def surnames_come_first(authors_and_call_numbers: Iterable[tuple[str, str]]) -> bool:
    """Whether a sheet writes "Zola Émile", going by the word of the name that its call numbers abbreviate."""
    votes = 0
    for author, call_number in authors_and_call_numbers:
        words = [key(word) for word in author.split()]
        marks = tuple(mark for mark in map(key, re.split(r"\W+", call_number)) if len(mark) > 2)
        if author.istitle() and _looks_personal(author.split()):
            votes += words[0].startswith(marks) - words[-1].startswith(marks)
    return votes > 0
