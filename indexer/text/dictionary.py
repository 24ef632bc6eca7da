"""What general dictionaries know of a word, whatever the catalogue holds. They ship with simplemma, and load late."""

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import islice, product

from indexer.text.words import words

LANGUAGES = ("fr", "en")
_ACCENTS = {"e": "eéèê", "a": "aâ", "i": "iîï", "o": "oô", "u": "uû", "c": "cç"}
_MOST_SPELLINGS = 5000
_MOST_ACCENTS = 3
_LONGEST_WORD = 30


@lru_cache(maxsize=5000)
def is_a_word(typed: str, language: str = "") -> bool:
    """Whether this is a common word of a language, or of any of `LANGUAGES`. Accents need not have been typed."""
    from simplemma import is_known, lemmatize

    if not language:
        return any(is_a_word(typed, one) for one in LANGUAGES)
    word = typed.lower()
    if not 0 < len(word) <= _LONGEST_WORD:
        return False
    spellings = _with_accents(word) if language == "fr" and word.isascii() else [word]
    known = (spelling for spelling in spellings if is_known(spelling, language, low_memory=True))
    return any(lemmatize(spelling, language, low_memory=True).islower() for spelling in known)


@lru_cache(maxsize=5000)
def infinitive(typed: str) -> str | None:
    """The infinitive of a French verb's form: `dormir` for `dort`. None for `porte`, which is a noun first."""
    from simplemma import is_known, lemmatize

    word = typed.lower()
    if not 0 < len(word) <= _LONGEST_WORD or not is_known(word, "fr", low_memory=True):
        return None
    lemma = lemmatize(word, "fr", low_memory=True)
    is_a_noun_or_participle = word.removesuffix("s").removesuffix("e").endswith(("é", "i", "u")) or word in (
        lemma + "s",
        lemma[:-2] + "ère",
        lemma[:-2] + "ères",
    )
    if is_a_noun_or_participle or not lemma.endswith(("er", "ir", "re")):
        return None
    return lemma


def is_a_name(typed: str) -> bool:
    """Whether this is a well-known proper name, such as that of a country."""
    from simplemma import is_known

    return " ".join(words(typed)) in _countries() or is_known(typed.capitalize(), LANGUAGES, low_memory=True)


def _with_accents(word: str) -> Iterator[str]:
    """The word, then the ways to put a few accents on it."""
    spellings = map("".join, islice(product(*(_ACCENTS.get(letter, letter) for letter in word)), _MOST_SPELLINGS))
    return (spelling for spelling in spellings if sum(not letter.isascii() for letter in spelling) <= _MOST_ACCENTS)


@cache
def _countries() -> frozenset[str]:
    from babel import Locale

    return frozenset(" ".join(words(name)) for code in LANGUAGES for name in Locale(code).territories.values())
