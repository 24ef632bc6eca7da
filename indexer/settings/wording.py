"""The shape of `config/wording`, and of `[wording]` in a library's settings: see docs/reference/searching.md."""

from typing import Annotated

from msgspec import Meta, Struct, field

from indexer.schema import FACETS

Entries = tuple[Annotated[str, Meta(pattern=r"[\w#]")], ...]
FacetValues = tuple[Annotated[str, Meta(pattern=rf"^({'|'.join(FACETS)}):.")], ...]
Sounds = tuple[Annotated[str, Meta(pattern=r"^[a-z]+(\|[a-z]+)+$")], ...]


class FacetWords(Struct, forbid_unknown_fields=True, frozen=True):
    """Words by which patrons ask for a kind or a quality of document, and the filters that they stand for."""

    words: Annotated[Entries, Meta(min_length=1)]
    filter: FacetValues = ()
    usually: FacetValues = ()
    narrow: bool = False
    prefer: Entries = ()
    ages: tuple[int, int] | None = None
    loose: bool = False
    after_kind: bool = False


class Wording(Struct, forbid_unknown_fields=True, frozen=True):
    """The words of one language that a request may hold beside its subject, by their use."""

    question_words: Entries = ()
    function_words: Entries = ()
    also_nouns: Entries = ()
    determiners: Entries = ()
    greetings: Entries = ()
    wishes: Entries = ()
    asking_verbs: Entries = ()
    speakers: Entries = ()
    people: Entries = ()
    possessives: Entries = ()
    person_links: Entries = ()
    recipient: Entries = ()
    for_whom: Entries = ()
    light_words: Entries = ()
    small_talk: Entries = ()
    verb_endings: Entries = ()
    closings: Entries = ()
    fillers: Entries = ()
    things: Entries = ()
    about: Entries = ()
    by: Entries = ()
    not_by: Entries = ()
    joiners: Entries = ()
    in_format: Entries = ()
    in_language: Entries = ()
    translated_from: Entries = ()
    branch_words: Entries = ()
    at_branch: Entries = ()
    age: Entries = ()
    not_after_age: Entries = ()
    adult_audiences: Entries = ()
    from_age: Entries = ()
    for_age: Entries = ()
    age_after_kind: Entries = ()
    years_old: Entries = ()
    recent: Entries = ()
    published: Entries = ()
    date_openers: Entries = ()
    year: Entries = ()
    decade: Entries = ()
    before: Entries = ()
    until: Entries = ()
    since: Entries = ()
    after: Entries = ()
    between: Entries = ()
    numerals: Entries = ()
    large_numerals: Entries = ()
    ordinals: Entries = ()
    ordinal_endings: Entries = ()
    same: Entries = ()
    sounds: Sounds = ()
    silent_endings: Entries = ()
    kinds: tuple[FacetWords, ...] = ()
    qualities: tuple[FacetWords, ...] = ()
    catalogued_as: dict[str, Entries] = field(default_factory=dict)
    everyday: dict[str, Entries] = field(default_factory=dict)
