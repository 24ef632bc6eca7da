"""A list to read or to paste into a message."""

from collections.abc import Iterable, Iterator

from indexer.support.i18n import _
from opac.export.citation import one_line
from opac.export.entry import Exported


def write_text(entries: Iterable[Exported]) -> Iterator[bytes]:
    """Plain text with a paragraph for each record, one at a time."""
    for place, entry in enumerate(entries):
        yield (("\n" if place else "") + _paragraph(entry)).encode()


def _paragraph(entry: Exported) -> str:
    filled = [(label, value) for label, value in entry.columns().items() if value]
    hosts = [(_(host.label), one_line(host.title)) for host in entry.record.relations if host.code == "host"]
    title, *details = filled
    return "".join(
        _("%(label)s: %(value)s", label=label, value=value) + "\n" for label, value in (title, *hosts, *details)
    )
