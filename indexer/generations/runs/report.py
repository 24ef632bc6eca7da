"""What a run did, and how it tells of its progress."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Literal

from msgspec import Struct, field

from indexer.generations.runs.warning_kinds import Column, WarningGroup
from indexer.support.notices import Message, group_of, located, message_table, notice

MAX_WARNINGS = 5000
MAX_EXAMPLES = 20
HELD_BACK = "held_back"
"""The group of the changes that were read well, but would have harmed a record of the catalogue."""

Stage = Literal["reading", "vocabulary", "indexing", "publishing", "model", "embedding"]
Progress = Callable[[Stage, int, int], None]
"""Called with a stage, how much of it is done, and out of how much (0 if unknown)."""


def quiet(stage: Stage, done: int, total: int) -> None:
    """A `Progress` that shows nothing."""


class ReportMessages(Struct):
    """A report's texts as data, line for line, from which they can be worded for another reader."""

    warnings: list[Message] = []
    rejections: list[Message] = []
    examples: dict[str, list[Message]] = {}
    """By the name of their group."""


class Report(Struct, dict=True):
    """What a run did. Its fields are the keys of `--json`, with texts worded for whoever started the run."""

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
    """Every warning, counted in its group, the most pressing group first."""
    columns: list[Column] = field(default_factory=list)
    """How the columns of spreadsheets were read."""
    reused: int = 0
    """Of the records indexed, those that had not changed and were not worked on again."""

    @cached_property
    def messages(self) -> ReportMessages:
        """The data behind `warnings`, `rejections` and the groups' examples. It is no key of `--json`."""
        return ReportMessages()

    @property
    def changes_records(self) -> bool:
        """Whether the run added, replaced or deleted a record, or took in holdings."""
        holdings_wait = any(group.kind == "holdings" for group in self.warning_groups)
        return bool(self.indexed or self.replaced or self.deleted or self.holdings or holdings_wait)

    def warn(self, where: Message, message: Message) -> None:
        """Count a warning in its group, and keep it if there is room. `where` may be empty."""
        line = located(where, message)
        self.warning_count += 1
        self._keep_warning(line)
        group = self._group(group_of(message))
        group.count += 1
        self._keep_example(group, line)

    def reject(self, where: Message, cause: Message) -> None:
        """Count a record as read and rejected, and warn of it."""
        self.read += 1
        self.rejected += 1
        self.warn(where, cause if group_of(cause) == HELD_BACK else notice("rejected", cause=cause))
        self._keep_rejection(located(where, cause))

    def add_columns(self, columns: Iterable[tuple[str, str]]) -> None:
        """Note the header and the role of each column of a spreadsheet, once."""
        for header, role in columns:
            if Column(header, role) not in self.columns:
                self.columns.append(Column(header, role))

    def include(self, earlier: "Report") -> None:
        """Add the counts of records, the warnings and the rejections of an earlier step of the same run."""
        for count in ("read", "indexed", "replaced", "deleted", "rejected", "warning_count"):
            setattr(self, count, getattr(self, count) + getattr(earlier, count))
        for line in earlier.messages.warnings:
            self._keep_warning(line)
        for line in earlier.messages.rejections:
            self._keep_rejection(line)
        for earlier_group in earlier.warning_groups:
            group = self._group(earlier_group.kind)
            group.count += earlier_group.count
            for line in earlier.messages.examples[group.kind]:
                self._keep_example(group, line)

    def _keep_warning(self, line: Message) -> None:
        if len(self.warnings) < MAX_WARNINGS:
            self.warnings.append(str(line))
            self.messages.warnings.append(line)

    def _keep_rejection(self, line: Message) -> None:
        if len(self.rejections) < MAX_WARNINGS:
            self.rejections.append(str(line))
            self.messages.rejections.append(line)

    def _keep_example(self, group: WarningGroup, line: Message) -> None:
        if len(group.examples) < MAX_EXAMPLES:
            group.examples.append(str(line))
            self.messages.examples.setdefault(group.kind, []).append(line)

    def _group(self, name: str) -> WarningGroup:
        for group in self.warning_groups:
            if group.kind == name:
                return group
        group = WarningGroup(name, 0, [])
        self.warning_groups.append(group)
        order = list(message_table("warnings"))
        self.warning_groups.sort(key=lambda one: order.index(one.kind))
        return group
