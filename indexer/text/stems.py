"""Which folded words count as forms of one another.

French gets number and gender only. A full stemmer would let `mer` find `mère` and `univers` find
`université`, which librarians see as noise. English records also get Snowball's English stems.
"""

import re
import threading

import Stemmer

from indexer.text.scripts import script_form

# Words in -s or -x whose shortened form is another word.
_INVARIABLE = frozenset(
    """alors ais bas bois bras cas chaos cours dans des dos faux fils fois fonds frais gens gras jus les lors
    mais mars mes mois news nos ours paris pars pas pays plus poids pres puis repas roux sans sens ses sous
    tas temps tes tiers tous toux tres vers vis vos""".split()  # noqa: SIM905
)
_PARTICIPLE = re.compile(r"(?<=...)ees?$")
_IRREGULAR = {"yeux": "oeil", "cieux": "ciel", "aieux": "aieul", "messieurs": "monsieur", "ans": "an"}
_IN_AIL = frozenset({"baux", "coraux", "emaux", "soupiraux", "travaux", "vantaux", "vitraux"})
_IN_AU = ("eaux", "oyaux", "uyaux", "fabliaux", "materiaux")
_FEMININE = (
    ("ienne", "ien"),
    ("eenne", "een"),
    ("elle", "el"),
    ("euse", "eu"),
    ("aise", "ai"),
    ("oise", "oi"),
    ("aine", "ain"),
    ("ive", "if"),
    ("ale", "al"),
)
_NOT_FEMININE = frozenset({"capitale", "cathedrale", "centrale", "pastelle"})
_SHORT_ROOT = 4
# Longer words that Snowball also takes for the root of an unrelated one: `course`, `France`, `pointe`.
_FALSE_ROOTS = frozenset({"cours", "franc", "point", "grain", "plain"})


def singular(word: str) -> str:
    """The French singular of a folded word, or the word itself if it is not a plural."""
    if word[-1:] not in ("s", "x") or word in _INVARIABLE:
        return word
    if word in _IRREGULAR:
        return _IRREGULAR[word]
    if len(word) < 4 and word not in ("cds", "bds") or word.endswith("ss") or not word.isalpha():  # noqa: RUF021
        return word
    if word.endswith("aux"):
        if word in _IN_AIL:
            return word[:-2] + "il"
        return word[:-1] if word.endswith(_IN_AU) and word not in ("royaux", "loyaux") else word[:-2] + "l"
    if word[-1] == "x" and not word.endswith(("eux", "oux")):
        return word
    return word[:-1]


def base_form(word: str) -> str:
    """The form that a word's singular and plural share, and the masculine and feminine of a longer adjective."""
    if not word.isascii():
        return script_form(word)
    word = singular(word)
    if len(word) > 6 and word[-1] == "e" and word not in _NOT_FEMININE:
        for ending, masculine in _FEMININE:
            if word.endswith(ending):
                return word[: -len(ending)] + masculine
    return word


class _Stemmers(threading.local):
    """Snowball's stemmers, one pair for each thread."""

    def __init__(self) -> None:
        self.english = Stemmer.Stemmer("english", 0)
        self.french = Stemmer.Stemmer("french", 0)


_stemmers = _Stemmers()


def english_stem(word: str) -> str:
    """Snowball's English stem of a word."""
    return str(_stemmers.english.stemWord(word))


def french_root(word: str) -> str:
    """The root that a word's whole family shares. Too loose to match by, it helps to rank answers to a question.

    A short root is often a word of its own, unrelated to the longer ones: `sein` and `Seine`, `port` and `porter`.
    The longer ones then keep an `e`.
    """
    if word in _INVARIABLE:
        return word
    root = _snowball_root(word)
    is_often_a_word = len(root) <= _SHORT_ROOT or root in _FALSE_ROOTS
    return f"{root}e" if is_often_a_word and root not in (word, word.removesuffix("s")) else root


def _snowball_root(word: str) -> str:
    # Snowball expects accents: give them back to the endings that need them.
    word = _PARTICIPLE.sub("é", word).removesuffix("s")
    word = word[:-3] + "ité" if word.endswith("ite") and len(word) > 6 else word
    word = word.replace("ierement", "ièrement").replace("erent", "èrent")
    return str(_stemmers.french.stemWord(word)).replace("è", "e").replace("é", "e")
