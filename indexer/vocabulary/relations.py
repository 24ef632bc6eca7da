"""What typed lists and spreadsheets share: the names of relations, and the terms gathered from them."""

import re
import unicodedata
from collections.abc import Iterator

from indexer.support.notices import notice
from indexer.text.keys import heading_key
from indexer.vocabulary.model import Assertion, Concept, Problem, StatedReference

CODES = {
    **dict.fromkeys(["USE", "EM"], "see"),
    **dict.fromkeys(["UF", "EP"], "used for"),
    **dict.fromkeys(["BT", "TG"], "broader"),
    **dict.fromkeys(["NT", "TS"], "narrower"),
    **dict.fromkeys(["RT", "TA", "VA"], "related"),
    **dict.fromkeys(["SN", "NA", "NE"], "note"),
}
_PHRASES = {
    "see": "voir|see|employer|utiliser",
    "choose": "choisir|choose",
    "used for": "employe pour|employee pour|employes pour|utilise pour|terme retenu pour|used for|use for|synonyme"
    "|variante|forme rejetee",
    "also for": "egalement pour|aussi pour",
    "broader": "terme generique|generique|broader|broader term",
    "narrower": "terme specifique|specifique|narrower|narrower term",
    "related": "voir aussi|voir egalement|ou voir|terme associe|associe|see also|related|related term",
    "note": "note|note d application|scope note|definition",
}
_RELATIONS = {phrase: relation for relation, phrases in _PHRASES.items() for phrase in phrases.split("|")}
_SUBDIVISION = re.compile(r" ?\*\* ?| : | ?-- ?")
_INVISIBLE = re.compile("[\u00ad\u200b\ufeff\x00-\x08\x0e-\x1b]")


def plain(text: str) -> str:
    """The text in lower case, without accents or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.lower()))))


def relation_named(text: str) -> str | None:
    """The relation that a phrase or a code such as `TG` names, or None."""
    name = plain(text)
    return _RELATIONS.get(name) or CODES.get(name.replace(" ", "").upper())


def tidy(text: str) -> str:
    """The text in NFC, with single spaces and no invisible character."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def label_of(text: str) -> str:
    """A typed term as a label, its subdivisions joined by ` -- `."""
    return _SUBDIVISION.sub(" -- ", tidy(text).strip(" :;,*"))


def not_understood(where: str, text: str) -> Problem:
    """The problem to report for a line that cannot be read."""
    return Problem(where, notice("line_not_understood", text=tidy(text)[:120]))


class Terms:
    """Gathers a file's statements, so that targets can be checked once every term is known."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self._concepts: dict[str, Concept] = {}
        self._stated: list[StatedReference] = []
        self._links: list[tuple[str, str, str, str]] = []

    def concept(self, term: str, where: str) -> Concept:
        """The concept that a term names, which is added if it is new."""
        label = label_of(term)
        return self._concepts.setdefault(heading_key(label), Concept(label, where=where))

    def relate(self, term: str, relation: str, target: str, where: str) -> None:
        """Notes one relation, as `relation_named` calls it, from a term to a target."""
        term, label = label_of(term), label_of(target)
        if relation == "note":
            self.concept(term, where).notes.append(tidy(target))
        elif relation in ("see", "choose"):
            self._stated.append(StatedReference(term, label, "see" if relation == "see" else "choose", where))
        elif relation in ("used for", "also for"):
            self.concept(term, where)
            if heading_key(label) != heading_key(term):
                self._stated.append(StatedReference(label, term, "see" if relation == "used for" else "choose", where))
        else:
            self._links.append((term, relation, label, where))

    def statements(self) -> Iterator[Assertion]:
        """The concepts, then the references, then the problems. Call it once the whole file is read."""
        preferred: dict[str, list[str]] = {}
        for reference in self._stated:
            preferred.setdefault(heading_key(reference.source), []).append(reference.target)

        def ends(label: str) -> list[str]:
            """A relation to or from a rejected form is its preferred form's."""
            return [label] if heading_key(label) in self._concepts else preferred.get(heading_key(label), [label])

        for term, relation, target, where in self._links:
            for start in ends(term):
                getattr(self.concept(start, where), relation).extend(ends(target))
        for _term, _relation, target, where in self._links:
            if heading_key(target) not in self._concepts and heading_key(target) not in preferred:
                message = notice("unknown_target", target=target)
                self.problems.append(Problem(where, message, target))
        yield from self._concepts.values()
        yield from {(heading_key(r.source), heading_key(r.target), r.kind): r for r in self._stated}.values()
        yield from self.problems
