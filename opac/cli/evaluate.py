"""`opac evaluate`: the relevance lab's measures, from files."""

import sys
from dataclasses import replace
from pathlib import Path

import click
import msgspec

from indexer.files.sheets import file_bytes
from indexer.settings.model import Settings
from indexer.support.errors import InputError
from indexer.support.i18n import _, ngettext
from opac.cli.options import PATH, catalogue_options, json_option, print_json, say
from opac.evaluation.access_points import AccessTable, Worth, access_table
from opac.evaluation.cautions import cautions
from opac.evaluation.charts import figure
from opac.evaluation.headings import SEED, STEPS, HeadingTest, heading_test
from opac.evaluation.imports import read_judgments, read_topics
from opac.evaluation.lists import LISTS, ON_THE_PAGE
from opac.evaluation.matching import match_records, retitled_warning
from opac.evaluation.measures import MEASURES, WORKING
from opac.evaluation.model import Judgment, Run, Topic, TopicResult
from opac.evaluation.report import html_report
from opac.evaluation.runs import run_topics
from opac.search.catalogue import LiveCatalogue

_ROUNDING = 1e-9
"""A mean that is under its floor by no more than this has reached it."""


def _floors(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> list[tuple[str, float]]:
    """The values of `--fail-under`, each as a measure's name and the least that it may be."""
    floors = []
    for value in values:
        name, _equals, number = value.partition("=")
        name = "".join(filter(str.isalnum, name.lower()))
        try:
            floor = float(number.replace(",", "."))
        except ValueError:
            floor = -1
        if name not in MEASURES or not 0 <= floor <= 1:
            message = _(
                "Give MEASURE=VALUE, with a value from 0 to 1 and one of: %(names)s.", names=", ".join(MEASURES)
            )
            raise click.BadParameter(message)
        floors.append((name, floor))
    return floors


@click.command()
@click.option("--topics", "topics_path", type=PATH, metavar="FILE", help="TREC, CSV, xlsx or ods.")
@click.option("--qrels", "qrels_path", type=PATH, metavar="FILE", help="Judgments: TREC, CSV, xlsx or ods.")
@click.option("--from-headings", is_flag=True, help="Take subject headings as topics and judgments.")
@click.option("--seed", type=click.IntRange(0, 999_999_999), metavar="N", help="Draw other headings.")
@click.option("--report", type=PATH, metavar="FILE.html", help="Write a self-contained report.")
@click.option("--view", type=click.Choice(["page"]), help="Measure the results alone, as the page gives them.")
@click.option("--related", is_flag=True, help="Take in the related records. With --view page, the wider search.")
@click.option("--access-points", is_flag=True, help="Measure again with each access point switched off.")
@click.option(
    "--fail-under",
    "floors",
    multiple=True,
    metavar="MEASURE=VALUE",
    callback=_floors,
    help=f"Exit with 1 if the mean is lower. Repeatable. Measures: {', '.join(MEASURES)}.",
)
@catalogue_options
@json_option
def evaluate(
    topics_path: Path | None,
    qrels_path: Path | None,
    from_headings: bool,
    seed: int | None,
    report: Path | None,
    view: str | None,
    related: bool,
    access_points: bool,
    floors: list[tuple[str, float]],
    folder: Path,
    settings: Settings,
    as_json: bool,
) -> None:
    """Measure recall, precision and ranking on judged topics."""
    _check_one_source(topics_path, qrels_path, from_headings, seed)
    warnings: list[str] = []
    topics, judgments = _read(topics_path, qrels_path, warnings) if topics_path and qrels_path else ([], [])
    searcher = LiveCatalogue(folder, settings).searcher()
    searcher = searcher.tuned(replace(searcher.tuning, view=view or "", related=related))

    test = heading_test(searcher, SEED if seed is None else seed) if from_headings else None
    if test:
        run, topics, judgments = test.run, test.topics, test.judgments
        warnings.append(_("This precision is a lower bound: a record without the heading may still be on the subject."))
    else:
        # Records that are merely absent stay in, as missed: that is how `--fail-under` sees a rebuild lose them.
        if retitled_warning(searcher, judgments):
            matched = match_records(searcher, judgments)
            judgments = matched.judgments
            warnings += matched.warnings
        run = run_topics(searcher, topics, judgments, name=topics_path.name if topics_path else "")
        warnings += cautions(searcher, run, judgments)
    if not run.measures:
        raise InputError(
            _("%(qrels)s has no relevant record for any topic of %(topics)s.", qrels=qrels_path, topics=topics_path)
        )
    access = access_table(searcher, topics, judgments, run) if access_points else None
    failed = [(name, floor) for name, floor in floors if run.measures[name] < floor - _ROUNDING]

    if report:
        _write_report(report, html_report(searcher, run, judgments, access, warnings))
    if as_json:
        print_json(_document(run, access, test) | {"warnings": warnings, "failed": [name for name, _floor in failed]})
    else:
        _print_measures(run, access)
        if test:
            _print_steps(test)
    _print_problems(run, warnings, failed)
    if failed:
        sys.exit(1)


def _check_one_source(topics_path: Path | None, qrels_path: Path | None, from_headings: bool, seed: int | None) -> None:
    """Raises a usage error unless the topics come from both files alone, or from the headings alone."""
    if from_headings:
        is_valid = not topics_path and not qrels_path
    else:
        is_valid = bool(topics_path and qrels_path) and seed is None
    if not is_valid:
        raise click.UsageError(_("Give either --topics and --qrels, or --from-headings and perhaps --seed."))


def _write_report(path: Path, page: str) -> None:
    """Saves the report, or raises an error that names its file."""
    try:
        path.write_text(page, "utf-8")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error


def _print_problems(run: Run, warnings: list[str], failed: list[tuple[str, float]]) -> None:
    """Prints on standard error the warnings, then each measure that is under its floor."""
    for warning in warnings:
        say(warning, err=True)
    for name, floor in failed:
        value = figure(run.measures[name], digits=4)
        least = figure(floor, digits=4)
        say(_("%(measure)s is %(value)s, under %(floor)s.", measure=name, value=value, floor=least), err=True)


def _read(topics: Path, qrels: Path, warnings: list[str]) -> tuple[list[Topic], list[Judgment]]:
    """The topics and the judgments in these files. Doubts about a character set are added to `warnings`."""
    return (
        read_topics(file_bytes(topics), str(topics), lambda said: warnings.append(f"{topics}: {said}")),
        read_judgments(file_bytes(qrels), str(qrels), warn=lambda said: warnings.append(f"{qrels}: {said}")),
    )


def _document(run: Run, access: AccessTable | None, test: HeadingTest | None) -> dict[str, object]:
    """The figures as `--json` gives them."""
    document: dict[str, object] = {
        "list": run.list_name,
        "generation": run.generation,
        "depth": run.depth,
        "measured": len(run.measured),
        "measures": run.measures,
        "related_precision": run.related_precision,
        "unjudged": run.unjudged,
        "curve": run.curve,
        "topics": [_topic_row(result) for result in run.results],
    }
    if access:
        document["access_points"] = [_access_row(row) for row in access.rows]
    if test:
        document |= {"seed": test.seed, "steps": test.steps, "references": _references(test)}
    return document


def _topic_row(result: TopicResult) -> dict[str, object]:
    """A topic for `--json`: its measures, with all that they are worked out from."""
    shown = (*WORKING, "unjudged", "measures", "error", "corrected", "related_total", "related_found")
    return msgspec.structs.asdict(result.topic) | {name: getattr(result, name) for name in shown}


def _access_row(row: Worth) -> dict[str, object]:
    """An access point for `--json`, with the topics that change as they are without it."""
    return msgspec.structs.asdict(row) | {"changed": [_topic_row(without) for _with, without in row.changed]}


def _print_measures(run: Run, access: AccessTable | None) -> None:
    """Prints which list was measured, each mean with its meaning, then what switching off each access point changes."""
    say(ngettext("%(num)s topic measured", "%(num)s topics measured", len(run.measured)))
    kind = LISTS[run.list_name]
    say(f"{_('List measured: %(name)s.', name=_(kind.label))} {_(kind.meaning)}")
    if run.list_name not in ON_THE_PAGE:
        say(_("Add --view page to measure what patrons see."))
    for name, one in MEASURES.items():
        say(f"  {_(one.label):12} {figure(run.measures[name])}  {_(one.meaning)}")
    say(_("Each is the mean of the topics’ own figures, F1 too."))
    if access:
        heads = "".join(f"{_(one.label):>12}" for one in MEASURES.values())
        say(f"\n{_('Switched off'):32}{heads}  {_('Lost from the results')}")
        for row in access.rows:
            changes = "".join(f"{figure(row.change[name], signed=True):>12}" for name in MEASURES)
            say(f"{row.label:32}{changes}  {row.lost_from_results}")


def _references(test: HeadingTest) -> dict[str, object] | None:
    """The heading test's measures with references on and off, for `--json`. None if it measured none."""
    found = test.references
    if not found:
        return None
    return {
        "measured": found.measured,
        "on": found.on,
        "off": found.off,
        "list": found.list_name,
        "topics": found.forms,
    }


def _print_steps(test: HeadingTest) -> None:
    """Prints the heading test's tables: its steps with headings hidden, and rejected forms."""
    names = ("recall", "precision", "map")
    tables = {_("Headings hidden"): [(_(STEPS[step.name][0]), step.measures, step.list_name) for step in test.steps]}
    if found := test.references:
        tables[_("Rejected forms")] = [
            (_("Without references"), found.off, found.list_name),
            (_("With references"), found.on, found.list_name),
        ]
    for title, rows in tables.items():
        say(f"\n{title:42}" + "".join(f"{_(MEASURES[name].label):>12}" for name in names))
        for label, measures, list_name in rows:
            figures = "".join(f"{figure(measures[name]):>12}" for name in names)
            say(f"  {label:40}{figures}  {_(LISTS[list_name].label)}")
