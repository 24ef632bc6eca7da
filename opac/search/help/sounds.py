"""Spelling by ear: the ways to write what a word sounds like, from the `sounds` of `config/wording`."""

import re
from collections import defaultdict
from collections.abc import Iterable

_VOWELS = "aeiouy"
_DOUBLED_CONSONANT = re.compile(r"([^aeiouy])\1+")
_SILENT_H = re.compile(r"(?<![cps])h")


class Sounds:
    """Makes of `dinozor` a pattern that `dinosaure` matches.

    Besides what the tables say, any consonant may be doubled, and a silent h may stand anywhere.
    """

    def __init__(self, groups: Iterable[str], silent_endings: Iterable[str]) -> None:
        """Each group lists the spellings of one sound, as in `o|au|eau`."""
        self._alike: dict[str, set[str]] = defaultdict(set)
        for group in groups:
            spellings = group.split("|")
            for spelling in spellings:
                self._alike[spelling].update(spellings)
        longest_first = sorted(self._alike, key=len, reverse=True)
        self._next_sound = re.compile("|".join([*map(re.escape, longest_first), "."]))
        self._endings = sorted(silent_endings, key=lambda ending: (-len(ending), ending))

    def pattern(self, term: str) -> str:
        """A regular expression for the words that sound like a folded term. It uses only `( | ) ? +`."""
        term = _DOUBLED_CONSONANT.sub(r"\1", _SILENT_H.sub("", term))
        sounds = self._next_sound.findall(term)
        pattern = "h?" + "".join(map(self._any_spelling, sounds[:-1]))
        pattern += "".join(map(self._any_spelling, sounds[-1:]))
        if len(sounds) > 3 and sounds[-1] in self._endings:
            pattern += "?"
        return pattern + f"({'|'.join(self._endings)})?"

    def _any_spelling(self, sound: str) -> str:
        spellings = sorted(self._alike.get(sound, {sound}))
        written = ("".join(letter if letter in _VOWELS else f"{letter}+" for letter in one) for one in spellings)
        return f"(({'|'.join(written)})h?)"
