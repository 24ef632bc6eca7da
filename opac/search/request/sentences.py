"""Steps that tell the words that ask from the words that say what is wanted, and a citation from both."""

import re
from itertools import pairwise

from indexer.text.tables import ACCENTED_NOUNS, SMALL_WORDS
from opac.search.request.phrasebook import Phrasebook
from opac.search.request.reader import Reader

_SENTENCE = 6
_RELATIVE = ("ou", "que", "qu", "qui", "who")
_YEAR = re.compile(r"(?:1[4-9]|20)[0-9]{2}[a-z]?")
_BREAK = re.compile(r"[.,;:()\[\]/\"«»“”„?!*_{}=—–]| -|- |(?<= )['‘]|['’](?= )")
_MAX_CITATION, _MAX_UNPUNCTUATED, _MAX_TITLE, _MAX_TITLE_PARTS = 80, 14, 30, 5


def is_question(q: str, terms: list[str], phrasebook: Phrasebook) -> bool:
    """`Où sont...`, `En quelle année...`, or whatever ends on a question mark."""
    asking = phrasebook.terms["question_words"]
    return len(terms) > 3 and (
        q.endswith(("?", "؟")) or terms[0] in asking or (terms[1] in asking and terms[1] not in _RELATIVE)
    )


def is_shouted(q: str, terms: list[str], phrasebook: Phrasebook) -> bool:
    """A question or a sentence in capitals, whose OU or NOT is a word like the others."""
    if not q.isupper() or re.search(r'["«“(]|\w:\S', q):
        return False
    glue = [term for term in terms if term in SMALL_WORDS or term in phrasebook.terms["function_words"]]
    glue = [term for term in glue if term not in ("et", "ou", "and", "or", "not")]
    return is_question(q, terms, phrasebook) or (len(terms) >= _SENTENCE and len(glue) >= 2)


def function_words(reader: Reader) -> None:
    """Not `maïs`, nor `l'or`, nor `le the vert`, nor an acronym among small letters."""
    book, shouted = reader.phrasebook, reader.request.q.isupper()
    for before, token in zip([None, *reader.tokens], reader.tokens, strict=False):
        term, typed = token.terms[0], token.typed.lower()
        determined = before is not None and before.terms[0] in book.terms["determiners"]
        if term == "the" and before and determined and before.terms[0] not in ("de", "d", "des", "les", "the", "a"):
            token.small = False
        elif token.kind == "word" and typed not in ACCENTED_NOUNS:
            keys = [key for key in ("function_words", "question_words") if term in book.terms[key]]
            listed = any(typed.isascii() or typed in book.spelt[key] for key in keys)
            noun = term in book.terms["also_nouns"] and determined
            token.function = listed and not noun and (shouted or len(typed) == 1 or not token.typed.isupper())


def opening(reader: Reader) -> None:
    """`Bonjour, je cherche des livres sur` and `s'il vous plaît`, unless they are all there is."""
    tokens, start = reader.tokens, reader.past(0, "greetings")
    wished = reader.after("wishes", start)
    thing = end = reader.past(wished, "fillers")
    books = (span.end for span, entry in reader.facet_words("kinds") if span.start == thing and _is_book(entry.filter))
    end = max(reader.after("things", thing), next(books, thing))
    if end > thing and (about := reader.after("about", end)) > end:
        end = about
    elif wished == start:
        end = 0
    last = len(tokens)
    while (end or reader.request.question) and (closing := reader.before("closings", last)) < last:
        last = closing
    if end < last or end > thing:
        reader.request.aside.update(tokens[:end], tokens[last:])
        reader.withdraw(tokens[: min(end, wished)] + tokens[last:])


def _is_book(filters: tuple[str, ...]) -> bool:
    return filters[:1] == ("type:book",)


def citation(reader: Reader) -> None:
    """Whatever the style, a citation sets its title apart by punctuation. A short one with a year may have none."""
    request, tokens = reader.request, reader.tokens
    if request.question or not 2 < len(tokens) <= _MAX_CITATION:
        return
    gaps = (request.q[one.end : other.start] for one, other in pairwise(tokens))
    cuts = [0, *(place for place, gap in enumerate(gaps, 1) if _BREAK.search(gap)), len(tokens)]
    dated = any(_YEAR.fullmatch(token.terms[0]) for token in tokens)
    if dated and 3 < len(tokens) <= _MAX_UNPUNCTUATED and len(cuts) < 5:
        request.cited = [tokens[start:end] for end in range(len(tokens) + 1) for start in range(end)]
    elif len(cuts) > 3 or (dated and len(cuts) > 2):
        runs = ((start, end) for at, start in enumerate(cuts) for end in cuts[at + 1 : at + 1 + _MAX_TITLE_PARTS])
        request.cited = [tokens[start:end] for start, end in runs if end - start <= _MAX_TITLE]
