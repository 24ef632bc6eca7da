"""Names and subject headings, as entered. `resolve` then puts them in their preferred forms."""

from indexer.mapping.cleaning import Subfields, coded, trimmed, without_at
from indexer.mapping.description import Heading, Name
from indexer.mapping.field import Field, Worksheet


def _element(field: Field, subfields: Subfields) -> str:
    """One element of a heading, punctuated. Empty if it has no letter or digit."""
    text = trimmed(without_at(field.join(subfields)), full_stop=True)
    return text if any(map(str.isalnum, text)) else ""


def name_and_work(subfields: Subfields) -> tuple[Subfields, Subfields]:
    """The subfields of a name-title heading: those before its `$t`, and the rest."""
    start = next((place for place, (code, _text) in enumerate(subfields) if code == "t"), len(subfields))
    return subfields[:start], subfields[start:]


def name(sheet: Worksheet, field: Field) -> None:
    """Add a person or a body, with its roles and authority numbers."""
    rule = field.rule
    taken, numbers = field.taken(rule.take), field.taken(rule.link)
    if "\x1ft" in field.data and "t" not in rule.take:
        # What follows the title, be it a date or an authority number, is the work's.
        of_the_name = name_and_work(field.subfields)[0]
        taken, numbers = coded(of_the_name, rule.take), coded(of_the_name, rule.link)
    if text := _element(field, taken):
        roles = [role for role in (text.rstrip(" ,;.") for text in field.all(rule.relator)) if role]
        links = [f"{code}:{number}" for code, number in numbers]
        sheet.description.names.append(Name(text, roles, not rule.secondary, links, corporate=rule.marks == "body"))


def read_heading(field: Field) -> Heading | None:
    """The subject or genre heading that a field gives, or None if it has no text."""
    groups, links = _subfields_by_element(field)
    elements = [_element(field, group) for group in groups]
    if not all(elements):
        links = [link for link, element in zip(links, elements, strict=True) if element]
        elements = list(filter(None, elements))
    if not elements:
        return None
    first = elements[0]
    # A second letter in capitals, as in "eBay", shows that the first is meant to be small.
    if first[0].islower() and first[1:2].islower() and field.rule.kind == "subject":
        elements[0] = first[0].upper() + first[1:]
    return Heading(elements, links, kind=field.rule.kind)


def _subfields_by_element(field: Field) -> tuple[list[Subfields], list[list[str]]]:
    """For the entry element and then each subdivision: its subfields, and its authority numbers."""
    rule = field.rule
    groups: list[Subfields] = []
    links: list[list[str]] = []
    waiting_links: list[str] = []
    for code, text in field.subfields:
        if code in rule.link:
            waiting_links.append(f"{code}:{text}")
        elif code in rule.subdivisions or (code in rule.take and not groups):
            groups.append([(code, text)])
            links.append(waiting_links)
            waiting_links = []
        elif code in rule.take:
            groups[0].append((code, text))
    if groups and waiting_links:
        # Links usually precede their elements. A last one is the first element's, unless each follows its own.
        each_follows_its_element = not links[0] and any(links)
        if each_follows_its_element:
            links = [*links[1:], waiting_links]
        else:
            links[0] += waiting_links
    return groups, links


def _name_and_title(subfields: Subfields) -> Subfields:
    """A name and a title as embedded fields, turned into plain subfields: each element of the title becomes a $t."""
    plain, in_title = [], False
    for code, text in subfields:
        if code == "1":
            in_title = text.startswith("5")
        else:
            plain.append(("t" if in_title and code in "ahirsu" else code, text))
    return plain


def subject(sheet: Worksheet, field: Field) -> None:
    """Add a field's subject or genre headings, as the rule's role says."""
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
