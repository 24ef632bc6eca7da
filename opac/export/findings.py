"""The findings of a check, as a spreadsheet."""

from collections.abc import Mapping, Sequence

from indexer.settings.quality_rules import RULES, Finding
from indexer.support.i18n import _
from opac.export.spreadsheet import write_rows


def write_findings(findings: Mapping[str, Sequence[Finding]]) -> bytes:
    """A CSV file with a row for each finding. `findings` is keyed by the name of the rule."""
    header = [_("Rule"), _("Fault"), _("Record"), _("Title"), _("MARC field"), _("In the record"), _("Compare with")]
    rows = (
        (name, _(RULES[name].label), one.record, one.title, one.tag, one.found, one.other)
        for name, found in findings.items()
        for one in found
    )
    return write_rows(header, rows)
