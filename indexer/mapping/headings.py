"""Names and subject headings, as entered. `vocabulary.resolve` then puts them in their preferred forms."""

from indexer.mapping.cleaning import Subfields, trimmed, without_at
from indexer.mapping.description import Heading, Name
from indexer.mapping.field import Field, Worksheet


def _element(field: Field, subfields: Subfields) -> str:
    text = trimmed(without_at(field.join(subfields)), full_stop=True)
    return text if any(map(str.isalnum, text)) else ""


def name(sheet: Worksheet, field: Field) -> None:
    rule = field.rule
    if text := _element(field, field.taken(rule.take)):
        roles = [role for role in (text.rstrip(" ,;.") for text in field.all(rule.relator)) if role]
        links = [f"{code}:{number}" for code, number in field.taken(rule.link)] if rule.link else []
        sheet.description.names.append(Name(text, roles, not rule.secondary, links, corporate=rule.marks == "body"))


def read_heading(field: Field) -> Heading | None:
    rule = field.rule
    groups: list[Subfields] = []
    links: list[list[str]] = []
    pending: list[str] = []
    for code, text in field.subfields:
        if code in rule.link:
            pending.append(f"{code}:{text}")
        elif code in rule.subdivisions or (code in rule.take and not groups):
            groups.append([(code, text)])
            links.append(pending)
            pending = []
        elif code in rule.take:
            groups[0].append((code, text))
    if not groups:
        return None
    if pending and len(groups) > 1 and not links[0] and any(links):
        # Each link follows its element.
        links = [*links[1:], pending]
    else:
        links[0] += pending
    elements = [_element(field, group) for group in groups]
    if not all(elements):
        links = [link for link, element in zip(links, elements, strict=True) if element]
        elements = list(filter(None, elements))
    if not elements:
        return None
    if elements[0][0].islower() and elements[0][1:2].islower() and rule.kind == "subject":
        elements[0] = elements[0][0].upper() + elements[0][1:]
    return Heading(elements, links, kind=rule.kind)


def _name_and_title(subfields: Subfields) -> Subfields:
    """A name and a title as embedded fields, turned into plain subfields: the title's $a becomes $t."""
    plain, in_title = [], False
    for code, text in subfields:
        if code == "1":
            in_title = text.startswith("5")
        else:
            plain.append(("t" if in_title and code in "ahi" else code, text))
    return plain


def subject(sheet: Worksheet, field: Field) -> None:
    headings = sheet.description.subjects if field.rule.role == "subject" else sheet.description.genres
    pieces = [field]
    if "\x1f17" in field.data:
        pieces = [Field(field.data, _name_and_title(field.subfields), field.rule, field.profile)]
    elif field.data.count("\x1fa") > 1:
        # Free terms, and careless headings, repeat $a: each is a heading.
        pieces = []
        for subfield in field.subfields:
            if not pieces or (subfield[0] == "a" and pieces[-1].first("a")):
                pieces.append(Field(field.data, [], field.rule, field.profile))
            pieces[-1].subfields.append(subfield)
    headings += filter(None, map(read_heading, pieces))
