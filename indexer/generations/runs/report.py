"""What a run did, and how it tells of its progress."""

import re
from collections.abc import Callable
from typing import Literal

from msgspec import Struct, field, structs

from indexer.generations.runs.messages import table
from indexer.generations.runs.warning_kinds import OTHER, Column, WarningGroup, kind_of, place_and_message

MAX_WARNINGS = 5000
MAX_EXAMPLES = 20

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
    warning_groups: list[WarningGroup] = field(default_factory=list)
    """Every warning, counted by kind, the most pressing kind first."""
    columns: list[Column] = field(default_factory=list)
    """How the columns of spreadsheets were read."""
    reused: int = 0
    """Of the records indexed, those that had not changed and were not worked on again."""

    def warn(self, where: str, message: str) -> None:
        line = f"{where}: {message}" if where else message
        self.warning_count += 1
        if len(self.warnings) < MAX_WARNINGS:
            self.warnings.append(line)
        kind, values = kind_of(message)
        group = self._group(kind)
        group.count += 1
        if len(group.examples) < MAX_EXAMPLES:
            group.examples.append(line)
        if kind in ("columns", "private_columns"):
            said = values["columns"]
            read = re.findall(r"(.+?) → (\w+)(?:, |$)", said) if kind == "columns" else [(said, "private")]
            self.columns += [Column(*pair) for pair in dict.fromkeys(read) if Column(*pair) not in self.columns]

    def _group(self, kind: str) -> WarningGroup:
        for group in self.warning_groups:
            if group.kind == kind:
                return group
        self.warning_groups.append(group := WarningGroup(kind, 0, []))
        order = list(table("warnings"))
        self.warning_groups.sort(key=lambda one: order.index(one.kind))
        return group

    def grouped(self) -> "Report":
        """A report of an earlier release gets groups from the warnings it kept. The rest count as others."""
        if self.warning_groups or not self.warnings:
            return self
        again = Report()
        for line in self.warnings:
            again.warn(*place_and_message(line))
        if lost := self.warning_count - again.warning_count:
            again._group(OTHER).count += lost
        return structs.replace(self, warning_groups=again.warning_groups, columns=again.columns)
