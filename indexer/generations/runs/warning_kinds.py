"""The groups of warnings and the spreadsheet columns of a run's report, with their labels."""

from msgspec import Struct

from indexer.support.i18n import _
from indexer.support.notices import OTHER, message_table


class WarningGroup(Struct):
    """The warnings of a run that call for the same action, as `config/messages/warnings.toml` lists them."""

    kind: str
    count: int
    examples: list[str]

    @property
    def label(self) -> str:
        """The group's title, translated."""
        return self._translated("label")

    @property
    def advice(self) -> str:
        """What to do about these warnings, translated."""
        return self._translated("advice")

    def _translated(self, key: str) -> str:
        groups = message_table("warnings")
        return _(groups.get(self.kind, groups[OTHER])[key])


class Column(Struct):
    """How a column of a spreadsheet was read."""

    header: str
    role: str

    @property
    def label(self) -> str:
        """The name of the column's role, translated."""
        return _(message_table("columns").get(self.role, self.role))
