"""A list as a librarian types it, or a thesaurus as it is printed."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from indexer.files.sheets import at_line
from indexer.support.notices import notice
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
    """A typed line, or several once the wrapped ones are joined."""

    line: int
    indent: int
    text: str
    has_columns: bool = False
    """A tab separates two of its words."""


def read_list(lines: Iterable[str], name: str) -> Iterator[Assertion]:
    """What a typed list states. `name` is what messages call the list."""
    terms = Terms()
    term, term_where = "", ""
    is_rejected_form = True
    levels: dict[int, str] = {}  # The last target given at each depth below the term.
    for entry in _entries(lines, name, terms.problems):
        where, text = at_line(name, entry.line), entry.text
        if coded := _CODED.match(text):
            # NT2 is narrower than the NT1 above it.
            level, target = int(coded[2] or 1), text[coded.end() :]
            source = levels.get(level - 1, "") if level > 1 else term
            if source and target and coded[1] in CODES:
                relation, levels[level] = CODES[coded[1]], target
                _relate(terms, source, relation, target, where)
                is_rejected_form = is_rejected_form or relation == "see"
            else:
                terms.problems.append(not_understood(where, text))
            continue
        if term and not is_rejected_form:
            terms.concept(term, term_where)
        term, is_rejected_form = _read_entry(terms, text, where)
        term_where = where
        levels = {}
    if term and not is_rejected_form:
        terms.concept(term, term_where)
    return terms.statements()


def _entries(lines: Iterable[str], name: str, problems: list[Problem]) -> list[_Entry]:
    """The list's entries: without bullets, comments and letter headings, and with wrapped lines joined."""
    typed = list(_typed_lines(lines))
    bulleted = sum(bool(_BULLET.match(line.text)) for line in typed) * 3 > len(typed)
    entries: list[_Entry] = []
    for line in typed:
        bullet = _BULLET.match(line.text)
        if bullet:
            line.text = line.text[bullet.end() :]
        if not line.text or (not bullet and _LETTER.fullmatch(line.text)):
            continue
        if line.has_columns and not _KEYWORD_OR_CODE.search(line.text) and not _CODED.match(line.text):
            problems.append(not_understood(at_line(name, line.line), line.text))
        elif not _attach(entries, line, bulleted, has_bullet=bool(bullet)):
            if bulleted and not bullet and _may_continue(entries, line) and not _CODED.match(entries[-1].text):
                message = notice("no_bullet", term=line.text[:120])
                problems.append(Problem(at_line(name, line.line), message))
            entries.append(line)
    return entries


def _typed_lines(lines: Iterable[str]) -> Iterator[_Entry]:
    """The lines that are neither blank nor comments, each with its indentation."""
    for number, line in enumerate(lines, 1):
        text = tidy(line)
        if text and not text.startswith("#"):
            spaced = line.expandtabs()
            yield _Entry(number, len(spaced) - len(spaced.lstrip()), text, bool(_TAB.search(line)))


def _may_continue(entries: list[_Entry], line: _Entry) -> bool:
    """Whether there is an entry with room for more, and the line does not begin with a code of its own."""
    return bool(entries) and len(entries[-1].text) <= _MAX_ENTRY and not _CODED.match(line.text)


def _attach(entries: list[_Entry], line: _Entry, bulleted: bool, has_bullet: bool) -> bool:
    """Adds a line that goes on from the last entry. Returns False, and adds nothing, if it stands by itself."""
    if not _may_continue(entries, line):
        return False
    last = entries[-1]
    if coded := _CODED.match(last.text):
        return _attach_below_code(entries, line, coded)
    if _KEYWORD.match(line.text) or (not has_bullet and _continues(last, line, bulleted)):
        is_mid_word = re.search(r"\w[-'’]$", last.text)
        last.text += line.text if is_mid_word else f" {line.text}"
        return True
    return False


def _attach_below_code(entries: list[_Entry], line: _Entry, coded: re.Match[str]) -> bool:
    """As `_attach`, where the last entry begins with a code such as `NT`, which `coded` matched."""
    last = entries[-1]
    keyword = _KEYWORD.match(line.text)
    if line.indent <= last.indent and not keyword:
        return False
    if CODES.get(coded[1]) == "note" or coded.end() == len(last.text) or _is_open(last.text):
        last.text += f" {line.text}"  # The line was wrapped.
    elif keyword:
        named = relation_named(keyword[1])
        code = next((code for code, relation in CODES.items() if relation == named), "MT")
        entries.append(_Entry(line.line, line.indent, f"{code} {line.text[keyword.end() :]}"))
    else:  # Another target of the same code.
        entries.append(_Entry(line.line, last.indent, f"{coded[1]}{coded[2]} {line.text}"))
    return True


def _is_open(text: str) -> bool:
    return text.count("(") > text.count(")")


def _continues(last: _Entry, line: _Entry, bulleted: bool) -> bool:
    """Whether a line with no bullet and no keyword is the wrapped end of the last entry."""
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
    bare, asides = _without_asides(text)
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


def _without_asides(text: str) -> tuple[str, list[tuple[str, str]]]:
    """The text without its instructions and remarks in parentheses; and those, each as a keyword and a target."""
    asides: list[tuple[str, str]] = []

    def set_aside(found: re.Match[str]) -> str:
        inner = found[1].strip()
        if (keyword := _INSTRUCTION.match(inner)) and keyword.end() < len(inner):
            asides.append((keyword[1], inner[keyword.end() :]))
        elif _REMARK.match(inner):
            asides.append(("note", inner))
        else:
            return found[0]  # A qualifier, which is part of the term.
        return ""

    return _PARENTHESIS.sub(set_aside, text), asides


def _relate(terms: Terms, term: str, relation: str, text: str, where: str) -> None:
    """States a relation to each of the targets that a text lists."""
    if relation == "note":
        targets = [text[0].upper() + text[1:]]
    elif relation in ("used for", "also for"):
        targets = [_ARTICLE.sub("", form) for form in _FORMS.split(text)]
    else:
        targets = _TARGETS.split(text)
    for target in filter(None, targets):
        terms.relate(term, relation, target, where)
