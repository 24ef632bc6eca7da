"""The command that reports what in the records hurts searching."""

import tempfile
from pathlib import Path

import click
from msgspec import structs

from indexer.engine import open_store
from indexer.generations.changes.rebuild import rebuild
from indexer.generations.runs.report import Report
from indexer.generations.state.generation import Generation
from indexer.quality.audit import Audit, audit
from indexer.settings.model import Settings
from indexer.settings.quality_rules import HOUSEKEEPING, RULES, Finding
from indexer.support.errors import InputError
from indexer.support.i18n import _
from opac.cli.options import PATH, catalogue_options, json_option, print_json, say
from opac.cli.progress import print_warnings
from opac.export.findings import write_findings

EXAMPLES = 3


@click.command()
@click.argument("files", nargs=-1, type=PATH, metavar="[FILE]...")
@click.option("--authorities", multiple=True, type=PATH, metavar="FILE", help="A vocabulary to check FILE against.")
@click.option("--csv", "sheet", type=click.Path(path_type=Path), metavar="FILE", help="Write every finding to FILE.")
@catalogue_options
@json_option
def check(
    files: tuple[Path, ...],
    authorities: tuple[Path, ...],
    sheet: Path | None,
    folder: Path,
    settings: Settings,
    as_json: bool,
) -> None:
    """Report what hurts searching, in the catalogue or in an export."""
    if authorities and not files:
        raise click.UsageError(_("--authorities needs a FILE of records."))
    report = Report()
    if files:
        with tempfile.TemporaryDirectory(prefix="sommaire-", ignore_cleanup_errors=True) as scratch:
            report = rebuild(Path(scratch), files, settings, authorities=authorities)
            print_warnings(report)
            found = _audit(Path(scratch), settings)
    else:
        found = _audit(folder, settings)
    if sheet:
        try:
            sheet.write_bytes(write_findings(found.findings))
        except OSError as error:
            raise InputError(f"{sheet}: {error.strerror}") from error
    if as_json:
        rules = [
            {"name": name, "count": len(findings), "hurts_patrons": name not in HOUSEKEEPING, "findings": findings}
            | {key: _(phrase) for key, phrase in structs.asdict(RULES[name]).items()}
            for name, findings in found.findings.items()
        ]
        print_json({"records": found.records, "rules": rules, "unjudged": found.unjudged, "warnings": report.warnings})
    else:
        _print(found)


def _audit(folder: Path, settings: Settings) -> Audit:
    return audit(Generation(open_store(folder, settings).open()), settings.check.off)


def _print_rule(name: str, findings: list[Finding]) -> None:
    rule = RULES[name]
    say(f"{len(findings):>7}  {_(rule.label)} [{name}]")
    say(f"{'':9}{_(rule.cost)} {_(rule.remedy)}")
    for one in findings[:EXAMPLES]:
        parts = one.record, one.tag, (one.found or one.title)[:80], one.other and f"→ {one.other}"
        say(f"{'':11}{'  '.join(filter(None, parts))}")
    say()


def _print(found: Audit) -> None:
    for heading, housekeeping in ((_("What hurts patrons"), False), (_("Housekeeping"), True)):
        if counts := found.counts(housekeeping):
            say(f"{heading} ({sum(counts.values())})")
            say()
        for name in counts:
            _print_rule(name, found.findings[name])
    if found.caveat:
        say(found.caveat)
    total = sum(map(len, found.findings.values()))
    say(_("Records checked: %(records)s. Findings: %(findings)s.", records=found.records, findings=total))
