"""What a run did, and how it tells of its progress."""

from collections.abc import Callable
from typing import Literal

from msgspec import Struct, field

MAX_WARNINGS = 5000

Stage = Literal["reading", "vocabulary", "indexing", "publishing", "model", "embedding"]
Progress = Callable[[Stage, int, int], None]
"""Called with a stage, how much of it is done, and out of how much (0 if unknown)."""


def quiet(stage: Stage, done: int, total: int) -> None:
    """A `Progress` that shows nothing."""


class Report(Struct):
    read: int = 0
    """Bibliographic records read: the sum of the next four."""
    indexed: int = 0
    replaced: int = 0
    deleted: int = 0
    rejected: int = 0
    warnings: list[str] = field(default_factory=list)
    """The first `MAX_WARNINGS`."""
    warning_count: int = 0
    rejections: list[str] = field(default_factory=list)
    """Why each record was rejected, as far as `MAX_WARNINGS`."""
    rejects_file: str | None = None
    concepts: int = 0
    records: int = 0
    """In the public catalogue afterwards."""
    generation: str = ""
    seconds: float = 0.0
    upgraded: bool = False
    """An update found a catalogue of an earlier release, and indexed all its records again."""
    embedded: int = 0
    """Texts that went through the model, as opposed to those found in the cache."""
    meaning_problem: str | None = None
    """Why the vectors were not made."""
    suppressed: int = 0
    """Of the records indexed or replaced, those that are kept from the public."""
    holdings: int = 0
    """Holdings records joined to a title. They are not counted as read."""
    layouts: dict[str, int] = field(default_factory=dict)
    """Records read, by the system whose layout they have."""

    def warn(self, where: str, message: str) -> None:
        self.warning_count += 1
        if len(self.warnings) < MAX_WARNINGS:
            self.warnings.append(f"{where}: {message}" if where else message)
