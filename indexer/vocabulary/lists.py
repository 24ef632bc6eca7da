"""A list as a librarian types it, or a thesaurus as it is printed."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from indexer.files.sheets import at_line
from indexer.support.i18n import _
from indexer.vocabulary.model import Assertion, Problem
from indexer.vocabulary.relations import CODES, Terms, not_understood, relation_named, tidy

_BULLET = re.compile(r"(?:[\ue000-\uf8ff•◦▪■●○·‣►➢]|[-*–—](?= )) ?")
_LETTER = re.compile(r"[-–—=*\[ ]*(?:[A-Z](?: ?[-–/] ?[A-Z])*|[-–—=*_]{3})[-–—=*_\]. ]*")
_USED_FOR = r"employ[ée]e?s? pour|utilis[ée] pour|terme retenu pour|used for"
_PHRASE = rf"(?i:voir aussi|voir [ée]galement|voir|choisir|{_USED_FOR}|see also)|see"
_CODE = "|".join(CODES)
_END = r"(?: ?: ?|\.? |$)"
_NOT_A_TITLE = r"(?!(?:Voir|Choisir) (?:et|une?|sa|son|ses) )"
# After a preposition the word is part of the term (Apprendre à voir), unless a capital follows.
_START = _NOT_A_TITLE + r"(?:^|(?<!\bà)(?<!\bde)(?<!\bse) | (?=\w+(?: aussi| pour)?(?: :)? [A-ZÀ-ÞŒ]))"
_KEYWORD = re.compile(rf"{_START}({_PHRASE}){_END}")
_KEYWORD_OR_CODE = re.compile(rf"{_START}({_PHRASE}|{_CODE}){_END}")
_CODED = re.compile(rf"({_CODE}|MT)([1-9]?){_END}")
_INSTRUCTION = re.compile(rf"(ou voir|(?i:[ée]galement pour)|aussi pour|{_PHRASE}|{_CODE}){_END}")
_REMARK = re.compile(r"(?:pour|uniquement|seulement|sauf|ne pas|only|except)\b", re.IGNORECASE)
_GENERAL = re.compile(r"(?:aux?|à|sous|les? noms?|under|the names?) ")
_PARENTHESIS = re.compile(r" ?\(((?:[^()]|\([^()]*\))*)\)")
_UNFINISHED = re.compile(r"(?: (?:de|des|du|la|le|les|et|ou|à|au|aux|en|pour)|[,;:]|\*\*|\w[-'’])$")
_OUTSIDE = r"(?![^()]*\))"
_TARGETS = re.compile(rf"(?: ?; ?|,? ou (?=[A-ZÀ-ÞŒ])){_OUTSIDE}")
_FORMS = re.compile(rf"(?: ?; ?| ou |, ?(?![^,]* (?:de|des|du|d['’])$)){_OUTSIDE}")
_ARTICLE = re.compile(r"^(?:les? |la |l['’])")
_TAB = re.compile(r"[\w)] *\t\s*\w")
_MAX_ENTRY = 2000


@dataclass
class _Entry:
    line: int
    indent: int
    text: str
    columns: bool = False
    """A tab separates two of its words."""


def read_list(lines: Iterable[str], name: str) -> Iterator[Assertion]:
    """`name` is what messages call the list."""
    terms = Terms()
    term, has_relation, start = "", True, ""
    levels: dict[int, str] = {}
    for entry in _entries(lines, name, terms.problems):
        where, text = at_line(name, entry.line), entry.text
        if coded := _CODED.match(text):
            # NT2 is narrower than the NT1 above it.
            level, target = int(coded[2] or 1), text[coded.end() :]
            source = levels.get(level - 1, "") if level > 1 else term
            if source and target and coded[1] in CODES:
                relation, levels[level] = CODES[coded[1]], target
                _relate(terms, source, relation, target, where)
                has_relation = has_relation or relation == "see"
            else:
                terms.problems.append(not_understood(where, text))
            continue
        if term and not has_relation:
            terms.concept(term, start)
        (term, has_relation), start, levels = _read_entry(terms, text, where), where, {}
    if term and not has_relation:
        terms.concept(term, start)
    return terms.statements()


def _entries(lines: Iterable[str], name: str, problems: list[Problem]) -> list[_Entry]:
    """Without bullets, comments and letter headings, and with wrapped lines joined."""
    typed = [
        _Entry(number, len(line.expandtabs()) - len(line.expandtabs().lstrip()), text, bool(_TAB.search(line)))
        for number, line in enumerate(lines, 1)
        if line.strip() and (text := tidy(line)) and not text.startswith("#")
    ]
    bulleted = sum(bool(_BULLET.match(line.text)) for line in typed) * 3 > len(typed)
    entries: list[_Entry] = []
    for line in typed:
        bullet = _BULLET.match(line.text)
        text = line.text = line.text[bullet.end() :] if bullet else line.text
        last = entries[-1] if entries and len(entries[-1].text) <= _MAX_ENTRY else None
        if not text or (not bullet and _LETTER.fullmatch(text)):
            continue
        if line.columns and not _KEYWORD_OR_CODE.search(text) and not _CODED.match(text):
            problems.append(not_understood(at_line(name, line.line), text))
        elif last is None or _CODED.match(text):
            entries.append(line)
        elif coded := _CODED.match(last.text):
            if line.indent <= last.indent and not _KEYWORD.match(text):
                entries.append(line)
            else:
                is_wrapped = CODES.get(coded[1]) == "note" or coded.end() == len(last.text) or _is_open(last.text)
                if is_wrapped:
                    last.text += f" {text}"
                elif keyword := _KEYWORD.match(text):
                    code = next((c for c, relation in CODES.items() if relation == relation_named(keyword[1])), "MT")
                    entries.append(_Entry(line.line, line.indent, f"{code} {text[keyword.end() :]}"))
                else:
                    entries.append(_Entry(line.line, last.indent, f"{coded[1]}{coded[2]} {text}"))
        elif _KEYWORD.match(text) or (not bullet and _continues(last, line, bulleted)):
            last.text += text if re.search(r"\w[-'’]$", last.text) else f" {text}"
        else:
            if bulleted and not bullet:
                message = _("“%(term)s” has no bullet; it is taken to be a term", term=text[:120])
                problems.append(Problem(at_line(name, line.line), message))
            entries.append(line)
    return entries


def _is_open(text: str) -> bool:
    return text.count("(") > text.count(")")


def _continues(last: _Entry, line: _Entry, bulleted: bool) -> bool:
    text, is_set_off = line.text, bulleted or line.indent > last.indent
    if text.startswith(("(", "ou ")) or (_is_open(last.text) and (is_set_off or text.count(")") > text.count("("))):
        return True
    if is_set_off and any(found.end() == len(last.text) for found in _KEYWORD.finditer(last.text)):
        return True
    # `Alzheimer, Maladie de` is whole.
    if _UNFINISHED.search(last.text) and not re.search(r", [A-ZÀ-Þ][^,]* d(?:e|es|u|['’])$", last.text):
        return is_set_off or text[0].islower()
    return is_set_off and text[0].islower() and (bulleted or not last.text[0].islower())


def _read_entry(terms: Terms, text: str, where: str) -> tuple[str, bool]:
    """The entry's term, if it was understood, and whether it only leads to others."""
    if len(text) > _MAX_ENTRY or text.count("(") != text.count(")") or re.search(r"[=<>→|{}\ufffd]|\?\?", text):
        terms.problems.append(not_understood(where, text))
        return "", True
    asides: list[tuple[str, str]] = []

    def set_aside(found: re.Match[str]) -> str:
        inner = found[1].strip()
        if (keyword := _INSTRUCTION.match(inner)) and keyword.end() < len(inner):
            asides.append((keyword[1], inner[keyword.end() :]))
        elif _REMARK.match(inner):
            asides.append(("note", inner))
        else:
            return found[0]
        return ""

    bare = _PARENTHESIS.sub(set_aside, text)
    # In capitals, a code cannot be told from a word: LAND USE POLICY.
    term, *rest = (_KEYWORD if bare.isupper() else _KEYWORD_OR_CODE).split(bare)
    clauses = list(zip(rest[::2], rest[1::2], strict=True))
    if not all(re.search(r"[^\W_]", part) for part in (term, *rest)) or re.search(f";{_OUTSIDE}", term):
        terms.problems.append(not_understood(where, text))
        return "", True
    leads = False
    for keyword, target in clauses + asides:
        relation = relation_named(keyword) or "note"
        if relation in ("see", "choose", "related") and _GENERAL.match(target):
            relation, target = "note", f"{keyword.removeprefix('ou ')} {target}"
        if relation != "note" or not leads:
            _relate(terms, term, relation, target, where)
        leads = leads or relation in ("see", "choose")
    return term, leads


def _relate(terms: Terms, term: str, relation: str, text: str, where: str) -> None:
    if relation == "note":
        targets = [text[0].upper() + text[1:]]
    elif relation in ("used for", "also for"):
        targets = [_ARTICLE.sub("", form) for form in _FORMS.split(text)]
    else:
        targets = _TARGETS.split(text)
    for target in filter(None, targets):
        terms.relate(term, relation, target, where)
