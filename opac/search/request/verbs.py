"""Steps that let a word find what cataloguers write for it: `dormir` for `dort`, and `méthode` for `apprendre`."""

from indexer.text.dictionary import infinitive
from indexer.text.words import words
from opac.search.request.model import Respelling
from opac.search.request.reader import Reader
from opac.search.request.tokens import Token

_MIN_VERB = 4
"""Letters in the shortest verb that is looked up."""


def conjugations(reader: Reader) -> None:
    """Lets `dort` and `dormir` find each other. `porte` is a noun first, and does not find `porter`."""
    for place in filter(reader.is_free, range(len(reader.tokens))):
        token = reader.tokens[place]
        if _may_be_a_verb(reader, place) and (verb := infinitive(token.typed)):
            _offer(reader, token, [(form,) for form in _forms_in_use(reader, verb)])


def _may_be_a_verb(reader: Reader, place: int) -> bool:
    """Whether a word is worth opening the dictionary for: in a sentence, after its subject, or if no record has it."""
    token = reader.tokens[place]
    term = token.terms[0]
    if token.kind != "word" or token.small or token.function or len(term) < _MIN_VERB or not term.isalpha():
        return False
    if reader.text_of[token].field != "all" or not term.isascii():
        return False
    follows_its_subject = place > 0 and (reader.tokens[place - 1].function or reader.is_listed(place - 1, "people"))
    return reader.request.sentence or follows_its_subject or not reader.lookups.frequencies([term])[term]


def _forms_in_use(reader: Reader, verb: str) -> list[str]:
    """The terms of an infinitive and of its commonest forms that the catalogue has."""
    stem = verb[:-2]
    endings = sorted(reader.phrasebook.spelt["verb_endings"])
    guesses = [start + ending for start in (stem, stem[:-1]) for ending in endings]  # dorm-ent, dor-t
    terms = {guess: "".join(words(guess)) for guess in (verb, *guesses)}
    frequencies = reader.lookups.frequencies(list(terms.values()))
    return [term for guess, term in terms.items() if frequencies[term] and infinitive(guess) == verb]


def catalogued_forms(reader: Reader) -> None:
    """Lets a light word find the words that say the same of a document: `apprendre` finds `Méthode de langue`."""
    for token in reader.tokens:
        if token.light and reader.text_of[token].field == "all":
            _offer(reader, token, reader.phrasebook.catalogued_as(token.terms))


def _offer(reader: Reader, token: Token, forms: list[tuple[str, ...]]) -> None:
    """Lets each form stand for a word, in titles and headings."""
    others = (terms for terms in forms if terms != token.terms)
    reader.request.respellings += (Respelling([token], terms, topics_only=True) for terms in others)
