"""Steps that read the shape of a text: a question, its function words, a citation."""

import re
from itertools import pairwise

from indexer.text.tables import ACCENTED_NOUNS, SMALL_WORDS
from opac.search.request.phrasebook import Phrasebook
from opac.search.request.reader import Reader
from opac.search.request.tokens import Token

_MIN_QUESTION = 4
_MIN_SENTENCE = 6
"""Words in the shortest question, and in the shortest sentence."""
_RELATIVE_PRONOUNS = ("ou", "que", "qu", "qui", "who")
_OPERATOR_WORDS = ("et", "ou", "and", "or", "not")
_QUERY_SYNTAX = re.compile(r'["«“(]|\w:\S')
_BEFORE_THE_ARTICLE = ("de", "d", "des", "les", "the", "a")
"""After these determiners, `the` is the English article; after any other, it is `thé`."""
_YEAR = re.compile(r"(?:1[4-9]|20)[0-9]{2}[a-z]?")
_BREAK = re.compile(r"[.,;:()\[\]/\"«»“”„?!*_{}=—–]| -|- |(?<= )['‘]|['’](?= )")
"""The punctuation that parts a citation's author, title and publisher."""
_MAX_CITATION = 80
"""Words in a citation."""
_MAX_UNPUNCTUATED = 14
"""Words in a citation whose title is not set apart."""
_MAX_TITLE = 30
"""Words in a cited title."""
_MAX_TITLE_PARTS = 5
"""The parts into which its own punctuation may cut a cited title."""


def is_question(q: str, terms: list[str], phrasebook: Phrasebook) -> bool:
    """Whether a text is a question: `Où sont...`, `En quelle année...`, or whatever ends on a question mark."""
    question_words = phrasebook.terms["question_words"]
    if len(terms) < _MIN_QUESTION:  # Only the likes of `comment devenir pompier`.
        return len(terms) == _MIN_QUESTION - 1 and terms[0] in question_words and terms[0] not in _RELATIVE_PRONOUNS
    second_word_asks = terms[1] in question_words and terms[1] not in _RELATIVE_PRONOUNS
    return q.endswith(("?", "؟")) or terms[0] in question_words or second_word_asks


def is_shouted(q: str, terms: list[str], phrasebook: Phrasebook) -> bool:
    """Whether a text is a question or a sentence in capitals, whose OU or NOT is a word like the others."""
    if not q.isupper() or _QUERY_SYNTAX.search(q):
        return False
    linking_words = [
        term
        for term in terms
        if (term in SMALL_WORDS or term in phrasebook.terms["function_words"]) and term not in _OPERATOR_WORDS
    ]
    is_sentence = len(terms) >= _MIN_SENTENCE and len(linking_words) >= 2
    return is_sentence or is_question(q, terms, phrasebook)


def function_words(reader: Reader) -> None:
    """Marks the words that only hold a sentence together. `maïs`, `l'or` and `le the vert` have nouns instead."""
    determiners = reader.phrasebook.terms["determiners"]
    for place, token in enumerate(reader.tokens):
        previous = reader.tokens[place - 1].terms[0] if place else ""
        follows_a_determiner = previous in determiners
        if token.terms[0] == "the" and follows_a_determiner and previous not in _BEFORE_THE_ARTICLE:
            token.small = False
        elif token.kind == "word" and token.typed.lower() not in ACCENTED_NOUNS:
            token.function = _is_function_word(reader, token, follows_a_determiner)


def _is_function_word(reader: Reader, token: Token, follows_a_determiner: bool) -> bool:
    """Whether the wording lists a word as a function or question word, and it is no noun or acronym here."""
    phrasebook = reader.phrasebook
    term = token.terms[0]
    typed = token.typed.lower()
    # Typed with accents, it must have those of the list.
    is_listed = any(
        term in phrasebook.terms[key] and (typed.isascii() or typed in phrasebook.spelt[key])
        for key in ("function_words", "question_words")
    )
    is_noun = follows_a_determiner and term in phrasebook.terms["also_nouns"]
    is_acronym = len(typed) != 1 and token.typed.isupper() and not reader.request.q.isupper()
    return is_listed and not is_noun and not is_acronym


def citation(reader: Reader) -> None:
    """Lists the runs of words that may be the title, if the text may be a citation.

    Whatever the style, a citation sets its title apart by punctuation. A short one with a year may have none.
    """
    request = reader.request
    tokens = reader.tokens
    if request.question or not 2 < len(tokens) <= _MAX_CITATION:
        return
    gaps = (request.q[token.end : following.start] for token, following in pairwise(tokens))
    breaks = [place for place, gap in enumerate(gaps, 1) if _BREAK.search(gap)]
    has_year = any(_YEAR.fullmatch(token.terms[0]) for token in tokens)
    if has_year and 3 < len(tokens) <= _MAX_UNPUNCTUATED and len(breaks) <= 2:
        request.cited = [tokens[start:end] for end in range(len(tokens) + 1) for start in range(end)]
    elif len(breaks) >= 2 or (has_year and breaks):
        request.cited = _runs_between(tokens, [0, *breaks, len(tokens)])


def _runs_between(tokens: list[Token], cuts: list[int]) -> list[list[Token]]:
    """The runs of tokens from one cut to a later one that are short enough to be a title."""
    runs = []
    for number, start in enumerate(cuts):
        ends = cuts[number + 1 : number + 1 + _MAX_TITLE_PARTS]
        runs += [tokens[start:end] for end in ends if end - start <= _MAX_TITLE]
    return runs
