"""`opac evaluate`: the relevance lab's measures, from files."""

import sys
from pathlib import Path

import click
import msgspec

from indexer.files.sheets import file_bytes
from indexer.settings.model import Settings
from indexer.support.errors import InputError
from indexer.support.i18n import _, ngettext
from opac.cli.options import PATH, catalogue_options, json_option, print_json, say
from opac.evaluation.access_points import AccessTable, access_table
from opac.evaluation.charts import figure, percent
from opac.evaluation.headings import SEED, STEPS, HeadingTest, heading_test
from opac.evaluation.imports import read_judgments, read_topics
from opac.evaluation.measures import MEASURES
from opac.evaluation.model import Judgment, Run, Topic
from opac.evaluation.records import gone
from opac.evaluation.report import html_report
from opac.evaluation.runs import run_topics
from opac.search.catalogue import LiveCatalogue
from opac.search.searcher import Searcher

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
@click.option("--related", is_flag=True, help="Take in the related records, as the results page does.")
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
    if related:
        searcher = searcher.as_on_the_page()

    test = heading_test(searcher, SEED if seed is None else seed) if from_headings else None
    if test:
        run, topics, judgments = test.run, test.topics, test.judgments
        warnings.append(_("This precision is a lower bound: a record without the heading may still be on the subject."))
    else:
        run = run_topics(searcher, topics, judgments, name=topics_path.name if topics_path else "")
        warnings += _warnings(searcher, run, judgments)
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


def _warnings(searcher: Searcher, run: Run, judgments: list[Judgment]) -> list[str]:
    """The warnings that a reader must have before trusting a run's figures."""
    known = {result.topic.id for result in run.results}
    said = [f"{result.topic.id}: {result.error}" for result in run.results if result.error]
    if count := len(run.results) - len(run.measured):
        said.append(
            ngettext(
                "%(num)s topic has no relevant record, and is left out.",
                "%(num)s topics have no relevant record, and are left out.",
                count,
            )
        )
    if count := sum(one.topic not in known for one in judgments):
        said.append(
            ngettext(
                "%(num)s judgment is of an unknown topic, and is left out.",
                "%(num)s judgments are of unknown topics, and are left out.",
                count,
            )
        )
    relevant = (judgment for judgment in judgments if judgment.grade and judgment.topic in known)
    if count := len({judgment.record for judgment in gone(searcher, relevant)}):
        said.append(
            ngettext(
                "%(num)s relevant record is not in the catalogue, and counts as missed.",
                "%(num)s relevant records are not in the catalogue, and count as missed.",
                count,
            )
        )
    if run.unjudged:
        said.append(
            _(
                "Of the hits in the first ten places, %(share)s are not judged and count as not relevant.",
                share=percent(run.unjudged),
            )
        )
    return said


def _document(run: Run, access: AccessTable | None, test: HeadingTest | None) -> dict[str, object]:
    """The figures as `--json` gives them."""
    shown = ("total", "relevant", "found", "unjudged", "measures", "error")
    topics = [
        msgspec.structs.asdict(result.topic) | {name: getattr(result, name) for name in shown} for result in run.results
    ]
    document: dict[str, object] = {
        "generation": run.generation,
        "depth": run.depth,
        "measured": len(run.measured),
        "measures": run.measures,
        "related_precision": run.related_precision,
        "unjudged": run.unjudged,
        "curve": run.curve,
        "topics": topics,
    }
    if access:
        document["access_points"] = access.rows
    if test:
        document |= {"seed": test.seed, "steps": test.steps, "references": _references(test)}
    return document


def _print_measures(run: Run, access: AccessTable | None) -> None:
    """Prints each mean with its meaning, then what switching off each access point changes."""
    say(ngettext("%(num)s topic measured", "%(num)s topics measured", len(run.measured)))
    for name, one in MEASURES.items():
        say(f"  {_(one.label):12} {figure(run.measures[name])}  {_(one.meaning)}")
    if run.related_precision is not None:
        say(
            _(
                "Precision of the related records: %(share)s. They count in recall and in the ranking, and "
                "not in the precision above.",
                share=percent(run.related_precision),
            )
        )
    if access:
        say(f"\n{_('Switched off'):32}" + "".join(f"{_(one.label):>12}" for one in MEASURES.values()))
        for row in access.rows:
            say(f"{row.label:32}" + "".join(f"{figure(row.change[name], signed=True):>12}" for name in MEASURES))


def _references(test: HeadingTest) -> dict[str, object] | None:
    """The heading test's measures with references on and off, for `--json`. None if it measured none."""
    found = test.references
    return {"measured": found.measured, "on": found.on, "off": found.off} if found else None


def _print_steps(test: HeadingTest) -> None:
    """Prints the heading test's tables: its steps with headings hidden, and rejected forms."""
    names = ("recall", "precision", "map")
    tables = {_("Headings hidden"): [(_(STEPS[step.name][0]), step.measures) for step in test.steps]}
    if found := test.references:
        tables[_("Rejected forms")] = [(_("Without references"), found.off), (_("With references"), found.on)]
    for title, rows in tables.items():
        say(f"\n{title:42}" + "".join(f"{_(MEASURES[name].label):>12}" for name in names))
        for label, measures in rows:
            say(f"  {label:40}" + "".join(f"{figure(measures[name]):>12}" for name in names))
