"""What a CQL query means to the engine. A record matches or does not: there are no closest records."""

import re
import unicodedata
from dataclasses import replace

from indexer.engine.query import All, Either, Everything, Keys, Phrase, Prefix, Query, Range, Word
from indexer.text.identifiers import compact, spellings
from indexer.text.keys import QUALIFIER, filing_key, heading_key, heading_start, title_key
from indexer.text.words import words
from opac.protocols.sru.cql import Node, SearchClause
from opac.protocols.sru.diagnostics import Code, Diagnostic
from opac.protocols.sru.indexes import INDEXES, CqlIndex, find_index
from opac.search.ranking.boosts import whole_titles
from opac.search.ranking.clauses import Translator, conjunction
from opac.search.request.syntax import Group, Text
from opac.search.searcher import Searcher

MAX_MASKS = 20
MODIFIERS = ("relevant", "ignorecase", "masked", "unmasked")
_SYNONYMS = {"exact": "==", "scr": "="}  # CQL 1.1
_RELATIONS = {relation for index in INDEXES for relation in index.relations}
_SPECIAL = re.compile(r"\\(.?)|[*?^]", re.S)
_MASK = "\ue000"
"""Stands for a `*` that was not escaped."""


def relation_of(clause: SearchClause, index: CqlIndex) -> str:
    """The relation of a clause, by its CQL 1.2 name. Raises `Diagnostic` if the index does not accept it."""
    relation = _SYNONYMS.get(clause.relation, clause.relation)
    if relation not in _RELATIONS:
        raise Diagnostic(Code.UNSUPPORTED_RELATION, relation)
    if relation not in index.relations:
        raise Diagnostic(Code.UNSUPPORTED_COMBINATION_OF_RELATION_AND_INDEX, f"{clause.index} {relation}")
    for modifier in clause.modifiers:
        if modifier.removeprefix("cql.") not in MODIFIERS:
            raise Diagnostic(Code.UNSUPPORTED_RELATION_MODIFIER, modifier)
    return relation


def unescaped(clause: SearchClause, masks: bool = True) -> str:
    """The term without its backslashes. Without `masks`, `*`, `?` and `^` are plain characters."""
    masks = masks and not {"unmasked", "cql.unmasked"} & set(clause.modifiers)

    def meaning(found: re.Match[str]) -> str:
        if found[1] is not None:
            if not found[1] or found[1] not in '*?^"\\':
                raise Diagnostic(Code.NON_SPECIAL_CHARACTER_ESCAPED_IN_TERM, found[1])
            return found[1]
        if masks and found[0] == "?":
            raise Diagnostic(Code.MASKING_CHARACTER_NOT_SUPPORTED, "?")
        if masks and found[0] == "^":
            raise Diagnostic(Code.ANCHORING_CHARACTER_NOT_SUPPORTED, "^")
        return _MASK if masks else found[0]

    return _SPECIAL.sub(meaning, unicodedata.normalize("NFC", clause.term).replace(_MASK, " ")).strip()


def whole_value(column: str, text: str) -> Query:
    """The records that have this very title or heading."""
    if column == "title_entry":
        typed = Range.starting("exact_title", title_key(words(text)) + QUALIFIER)
        return Either((Keys(column, (filing_key(text),)), typed), best=True)
    return Keys(column, (heading_key(text),))


class CqlTranslator:
    """Turns one CQL query into the engine's. It counts that query's masks, so it cannot be used for another."""

    def __init__(self, searcher: Searcher) -> None:
        self._lookups, self._tuning, self._masks = searcher.lookups, searcher.tuning, 0

    def query(self, node: Node) -> Query:
        """The engine's query for a CQL tree, or for a part of it."""
        if isinstance(node, SearchClause):
            return self._clause(node)
        left, right = self.query(node.left), self.query(node.right)
        if node.operator == "or":
            return Either((*left.queries, right) if isinstance(left, Either) and not left.best else (left, right))
        both = left if isinstance(left, All) else All((left,))
        if node.operator == "and":
            return All((*both.required, right), both.optional, both.excluded)
        return All(both.required, both.optional, (*both.excluded, right))

    def _clause(self, clause: SearchClause) -> Query:
        index = find_index(clause.index, clause.prefixes)
        if index.kind == "everything":
            return Everything()
        relation, text = relation_of(clause, index), unescaped(clause)
        if not text:
            raise Diagnostic(Code.EMPTY_TERM_UNSUPPORTED)
        self._check_masks(text, clause)
        if index.kind == "year":
            return _years(relation, text, clause)
        if index.kind == "words":
            return self._words(index, relation, text)
        values = text.split() if relation in ("all", "any") else [text]
        queries = tuple(self._number(value) if index.kind == "number" else _code(index, value) for value in values)
        return Either(queries) if relation == "any" else All(queries)

    def _check_masks(self, text: str, clause: SearchClause) -> None:
        self._masks += text.count(_MASK)
        if self._masks > MAX_MASKS:
            raise Diagnostic(Code.TOO_MANY_MASKING_CHARACTERS_IN_TERM, MAX_MASKS)
        if re.search(rf"{_MASK}\S", text):
            raise Diagnostic(Code.MASKING_CHARACTER_IN_UNSUPPORTED_POSITION, clause.term)
        if re.search(rf"(?<![^\W_]{{2}}){_MASK}", text):
            raise Diagnostic(Code.MASKED_WORDS_TOO_SHORT, 2)

    def _number(self, text: str) -> Query:
        fields, number = self._tuning.fields("isbn"), re.sub("^(urn)?is[bs]n", "", compact(text))
        if number and text.endswith(_MASK):
            return Prefix(number, fields)
        return Either(tuple(Word(spelling, fields) for spelling in spellings(number)), best=True)

    def _words(self, index: CqlIndex, relation: str, text: str) -> Query:
        fields, terms = self._tuning.fields(index.name), tuple(words(text))
        if not terms:
            return Either(())
        if relation == "==":
            if _MASK in text[:-1]:
                raise Diagnostic(Code.MASKING_CHARACTER_IN_UNSUPPORTED_POSITION, text.replace(_MASK, "*"))
            if _MASK in text:
                return Range.starting(index.column, heading_start(text))
            return whole_value(index.column, text)
        if relation == "adj" and len(terms) > 1:
            if _MASK in text:
                raise Diagnostic(Code.COMBINATION_OF_ADJACENCY_AND_MASKING_CHARACTERS_NOT_SUPPORTED)
            return Phrase(terms, fields)
        tuning = self._tuning if relation == "=" else replace(self._tuning, stemming=False, references=False)
        typed = Text(text.replace("*", " ").replace(_MASK, "*"), index.name)
        clauses, _excluded = Translator(self._lookups, tuning).group(Group([typed]))
        queries = tuple(dict.fromkeys(clause.query for clause in clauses))
        if relation == "any" or not queries:
            return Either(queries)
        if relation != "=":
            return All(queries)
        (titled,) = whole_titles(self._lookups.index, fields, [list(terms)])
        return conjunction(clauses, (titled,) if titled else ())


def _code(index: CqlIndex, text: str) -> Query:
    key = text if index.column == "id" else text.lower()
    return Range.starting(index.column, key[:-1]) if key.endswith(_MASK) else Keys(index.column, (key,))


def _years(relation: str, text: str, clause: SearchClause) -> Query:
    parts = text.split()
    expected = {"within": 2, "any": len(parts)}.get(relation, 1)
    if len(parts) != expected or not all(re.fullmatch("[0-9]{1,4}", part) for part in parts):
        raise Diagnostic(Code.TERM_IN_INVALID_FORMAT_FOR_INDEX_OR_RELATION, clause.term)
    years = [int(part) for part in parts]
    before, after = (0, years[0] - 1), (years[0] + 1, 9999)
    spans = {
        "<": [before],
        ">": [after],
        "<>": [before, after],
        "<=": [(0, years[0])],
        ">=": [(years[0], 9999)],
        "within": [(years[0], years[-1])],
    }.get(relation, [(year, year) for year in years])
    return Either(tuple(Range("year", f"{low:04}", f"{high:04}") for low, high in spans if low <= high), best=True)
