"""What a generation says of itself, whatever the engine."""

from typing import Any

from msgspec import Struct, field

from indexer import schema

FORMAT = 3


class Schema(Struct, frozen=True):
    """The fields and columns that a generation has, and the version of the analysis that filled them."""

    fields: tuple[str, ...]
    """A field's number is its place here."""
    columns: tuple[str, ...]
    analysis: int


SCHEMA = Schema(tuple(schema.FIELDS), tuple(schema.COLUMNS), schema.ANALYSIS)
"""What this release writes."""


class Origin(Struct):
    """Where a vocabulary came from."""

    name: str
    path: str = ""
    checksum: list[int] | None = None
    credit: str = ""
    """The source, its licence and its date, which patrons are shown."""


class Manifest(Struct):
    """A generation's format, size, origins and mapping."""

    format: int = FORMAT
    schema: Schema = SCHEMA
    records: int = 0
    created: int = 0
    """When it was finished, in seconds since 1970."""
    earlier_epochs: list[int] = field(default_factory=list)
    """See `generations.revisions`."""
    lineage: list[str] = field(default_factory=list)
    """The generations that it descends from, nearest first and with no gap, as far as they were kept."""
    before_imports: list[str] | None = None
    """The generations that its last imports of records replaced, nearest first. Earlier releases did not say."""
    before_vocabulary: str = ""
    """The generation that its last change of vocabulary replaced, unless records were imported since."""
    before_records: str | None = None
    """If it only changed additions: the generation before the last change of anything else, or nothing if none."""
    additions: str = ""
    """A digest of the additions that were filed when it was built."""
    sample: bool = False
    own_mapping: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The library's changes to the shipped profiles, as `[profiles]` in its settings."""
    mapping_digest: str = ""
    """Of the profiles that resulted. It differs from today's once a release has corrected the shipped ones."""
    release: str = ""
    """The release that last indexed all its records."""
    vocabularies: list[Origin] = field(default_factory=list)
    own_references: list[int] | None = None
    """The checksum of the library's own list."""
    concepts: int = 0
    withheld: int = 0
    """Sources kept outside the index, which `records` does not count."""
    suppressed: int = 0
    """The titles among those."""
