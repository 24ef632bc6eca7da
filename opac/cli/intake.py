"""The options of every command that reads records."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from indexer.files.charsets import canonical
from indexer.generations.intake.records import IntakeOptions
from indexer.marc.containers import CONTAINERS
from indexer.marc.reading import ReadOptions
from indexer.support.errors import InputError

profile_option = click.option(
    "--profile", metavar="NAME", help="One mapping profile for all: unimarc, marc21, intermarc..."
)
system_option = click.option(
    "--system", metavar="NAME", help="One layout of copies for all: koha, pmb, symphony, alma..."
)
strict_option = click.option("--strict", is_flag=True, help="Fail at the first record that cannot be read.")


def _character_set(_context: click.Context, _option: click.Parameter, name: str | None) -> str | None:
    try:
        return None if name is None else canonical(name)
    except InputError as error:
        raise click.BadParameter(str(error)) from error


def intake_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives the command `options`, an `IntakeOptions`."""

    @click.option("--format", "container", type=click.Choice(list(CONTAINERS)), help="The container, if misjudged.")
    @click.option(
        "--encoding",
        metavar="NAME",
        callback=_character_set,
        help="The character set, if misjudged: utf-8, iso5426, marc8, cp1252, cp1251...",
    )
    @profile_option
    @system_option
    @strict_option
    @wraps(command)
    def run(
        *,
        container: str | None,
        encoding: str | None,
        profile: str | None,
        system: str | None,
        strict: bool,
        **others: Any,
    ) -> None:
        command(options=IntakeOptions(ReadOptions(container, encoding), profile, strict, system), **others)

    return run
