"""Titles that a cataloguer may introduce in their own words: variants, and the works of name-title headings."""

from indexer.mapping.cleaning import trimmed
from indexer.mapping.description import Title
from indexer.mapping.field import Field, Worksheet
from indexer.mapping.headings import name_and_work
from indexer.mapping.titles import read_title


def _introduced_title(sheet: Worksheet, field: Field, introduction: str) -> Title | None:
    """The field's title, with the words that introduce it, such as `Adaptation de :`."""
    title = read_title(sheet, field)
    if title and introduction:
        title.introduction = introduction[0].upper() + trimmed(introduction[1:], full_stop=False)
    return title


def variant_title(sheet: Worksheet, field: Field) -> None:
    """Add a variant title, unless the record has it already."""
    known = sheet.description.variant_titles
    title = _introduced_title(sheet, field, field.first(field.rule.qualifier))
    if title and title not in known:
        known.append(title)


def related_work(sheet: Worksheet, field: Field) -> None:
    """Add the work of a name-title heading as a variant title, with its author."""
    name, work = name_and_work(field.subfields)
    data = field.data[:2] + "".join(f"\x1f{code}{text}" for code, text in work)
    title = _introduced_title(sheet, Field(data, work, field.rule, field.profile), field.first(field.rule.qualifier))
    if title:
        title.author = field.trim(" ".join(text for code, text in name if code in field.rule.by))
        sheet.description.variant_titles.append(title)
