"""Options and output that commands share."""

import re
import sys
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click
import msgspec

from indexer.settings.model import Settings, load_settings
from indexer.settings.stored import with_stored
from indexer.support.errors import CatalogueError

CONFIG_FILE = "sommaire.config"
"""Where the context's `meta` keeps the path given to --config."""
F = TypeVar("F", bound=Callable[..., Any])


def _settings(context: click.Context, _option: click.Parameter, path: Path | None) -> Settings:
    context.meta[CONFIG_FILE] = path
    return load_settings(path)


def _settings_and_stored(context: click.Context, option: click.Parameter, path: Path | None) -> Settings:
    return with_stored(_settings(context, option, path), context.params["folder"])


PATH = click.Path(path_type=Path, allow_dash=True)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
_config_option = partial(
    click.option, "--config", "settings", type=PATH, metavar="FILE", help="The library's settings (TOML)."
)
config_option = _config_option(callback=_settings)
"""Without the settings stored in the catalogue's folder, which a server follows by itself."""
index_option = click.option(
    "--index",
    "folder",
    type=PATH,
    metavar="DIR",
    default="catalogue",
    show_default=True,
    is_eager=True,
    help="The catalogue.",
)


def catalogue_options(command: F) -> F:
    """Add --index and --config to a command, which receives them as `folder` and `settings`."""
    return index_option(_config_option(callback=_settings_and_stored)(command))


def print_json(document: object) -> None:
    """Print a value as one line of JSON on standard output."""
    click.echo(msgspec.json.encode(document))


def write_whole(file: Path, pieces: Iterable[bytes]) -> None:
    """Write a file, or leave it as it was. `-` is standard output."""
    if str(file) == "-":
        sys.stdout.buffer.writelines(pieces)
        return
    unfinished = file.with_name(f"{file.name}.partial")
    try:
        with unfinished.open("wb") as stream:
            stream.writelines(pieces)
        unfinished.replace(file)
    except OSError as error:
        unfinished.unlink(missing_ok=True)
        raise CatalogueError(f"{file}: {error.strerror}") from error


def say(text: str = "", err: bool = False) -> None:
    """Print a line that may hold a record's text, which must not drive the terminal."""
    click.echo(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text), err=err)
