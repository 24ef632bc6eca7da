"""Which subfields our profile searches and counts, for the peers that read MARC themselves."""

from collections.abc import Iterator

from indexer.mapping.profile import Profile

_GROUPS = {
    "titles": ("title", "variant_title", "uniform_title", "form_title", "part"),
    "subjects": ("subject", "genre"),
    "others": (
        "name", "series", "publication", "summary", "note", "relation", "identifier", "contents", "contents_note",
    ),
}  # fmt: skip
_FACETS = {"name": "author", "subject": "subject", "genre": "genre", "series": "series"}


def searched(profile: Profile) -> Iterator[tuple[str, str, str]]:
    """A tag, subfield codes, and the group of words that they belong to."""
    for tag, rules in profile.fields.items():
        for rule in rules:
            for group, roles in _GROUPS.items():
                if rule.role in roles:
                    yield tag, rule.take + rule.subdivisions or "abcdefghirt", group
            if rule.role == "title" and rule.by:
                yield tag, rule.by, "others"


def counted(profile: Profile) -> Iterator[tuple[str, str, str]]:
    """A tag, a subfield code, and its facet. Languages and years are at fixed places, which each peer names."""
    for tag, rules in profile.fields.items():
        yield from ((tag, rule.take[0], _FACETS[rule.role]) for rule in rules if rule.role in _FACETS)
