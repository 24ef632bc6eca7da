"""Natural language: the words that ask, as opposed to the words that say what is wanted."""

import re

from indexer.text.words import words

_WISH = (
    r"(?:je |j |on |nous )(?:cherch\w+|recherch\w+|voudr\w+|veux|souhait\w+|aimer\w+|ai besoin|suis a la recherche)"
    r"|(?:est ce que )?(?:vous avez|vous auriez|avez vous|auriez vous)|y a t il|ou (?:puis je |peut on )?trouver"
    r"|(?:i |we )(?:m |am |are |re )?(?:looking|searching|search|need|want|would like|d like)"
    r"|do you have|(?:is|are) there|where can i find|can you find|show me|find me"
    r"|(?:estoy )?busc(?:o|ando)|tienen|necesito"
)
_FILLER = r"(?:de|d|des|du|un|une|le|la|les|l|trouver|lire|emprunter|for|to|find|read|a|an|any|some|unos|el|los)"
_THING = (
    r"(?:livres?|ouvrages?|documents?|bouquins?|informations?|infos?|documentation|quelque chose"
    r"|books?|information|something|anything|libros?|algo)"
)
_ABOUT = r"(?:sur|concernant|a propos|au sujet|(?:qui )?(?:parl|trait)(?:e|ent|ant)|about|on|regarding|sobre|acerca)"
_OPENING = re.compile(
    rf"(?:(?:bonjour|bonsoir|hello|hola) )?(?:(?:{_WISH}) (?:{_FILLER} )*(?:{_THING} (?:{_ABOUT} )?)?"
    rf"|(?:{_FILLER} )?{_THING} {_ABOUT} )"
)
_CLOSING = re.compile(r"[\s,.?!]*\b(?:s['’ ]il (?:vous|te) pla[iî]t|svp|merci|please|thanks|por favor)\W*$", re.I)

QUESTION_WORDS = frozenset(
    """combien comment pourquoi quand quel quelle quelles quels quoi lequel laquelle lesquels lesquelles qui que qu ou
    what which who whom why how when where""".split()  # noqa: SIM905
)
FUNCTION_WORDS = QUESTION_WORDS | frozenset(
    """a ai aussi avaient avait c ca celle celles celui ceux comme dont elle elles est etaient etait etre eu eux fait
    faut fut il ils j je leur leurs lors lui mais me mes mon n ne nous on ont pas peut plus sa sans se sera ses si son
    sont sous t tous tout tres vous y
    about after all also am any are as be been before being between both but can could did do does done each given had
    has have he her his i if is it its may more most must my no not one or other our over she should so some such than
    that their them then there these they this those through under upon very was we were whether while will would you
    """.split()  # noqa: SIM905
)
"""Not required in a question or a long text, where they only hold the sentence together."""


def wanted_part(q: str) -> str | None:
    """What follows "je cherche des livres sur" and the like, if the query opens that way and goes on."""
    opening = _OPENING.match(" ".join(words(q[:200])) + " ")
    if not opening:
        return None
    count = len(opening[0].split())
    for piece in re.finditer(r"(?:[^\W_]|[\u0300-\u036f])+['’]?", q):
        if len(words(q[: piece.end()])) >= count:
            rest = _CLOSING.sub("", q[piece.end() :]).strip()
            return rest if words(rest) else None
    return None


def is_question(q: str) -> bool:
    terms = words(q)
    return len(terms) > 3 and (q.endswith("?") or not QUESTION_WORDS.isdisjoint(terms[:1]) or _asks_later(terms))


def _asks_later(terms: list[str]) -> bool:
    """`En quelle année...`, `in which year...`."""
    return terms[1] in QUESTION_WORDS and terms[1] not in ("ou", "que", "qu", "qui", "who")
