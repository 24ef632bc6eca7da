"""The kinds of warning, as `config/messages/warnings.toml` lists them."""

from functools import cache

from msgspec import Struct

from indexer.generations.runs.messages import LANGUAGES, Template, table
from indexer.support.i18n import _, language

OTHER = "other"


class WarningGroup(Struct):
    kind: str
    count: int
    examples: list[str]

    @property
    def label(self) -> str:
        return self._said("label")

    @property
    def advice(self) -> str:
        return self._said("advice")

    def _said(self, key: str) -> str:
        kinds = table("warnings")
        return _(kinds.get(self.kind, kinds[OTHER])[key])


class Column(Struct):
    """How a column of a spreadsheet was read."""

    header: str
    role: str

    @property
    def label(self) -> str:
        return _(table("columns").get(self.role, self.role))


@cache
def _templates(code: str) -> list[tuple[str, Template]]:
    return [(kind, Template(text, code)) for kind, about in table("warnings").items() for text in about["messages"]]


def kind_of(message: str) -> tuple[str, dict[str, str]]:
    """With the values of the message's placeholders."""
    for code in dict.fromkeys((language.get(), *LANGUAGES)):
        for kind, template in _templates(code):
            if (values := template.opens(message)) is not None:
                return kind, values
    return OTHER, {}


def place_and_message(line: str) -> tuple[str, str]:
    """Take apart a line of `Report.warnings`."""
    pieces = line.split(": ", 3)
    for at in range(len(pieces)):
        if kind_of(message := ": ".join(pieces[at:]))[0] != OTHER:
            return ": ".join(pieces[:at]), message
    return "", line
