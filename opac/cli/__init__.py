"""The `opac` command. Each subcommand's module is imported only when it runs, so that searching starts fast."""

import importlib
import os
import sys
from typing import Any

import click

from indexer.support.errors import SommaireError
from indexer.support.i18n import DEFAULT_LANGUAGE, speaking
from opac.cli.translation import TranslatedContext, translate_help

COMMANDS = {
    "backup": "upkeep",
    "check": "check",
    "contents": "contents",
    "demo": "serve",
    "export": "upkeep",
    "evaluate": "evaluate",
    "harvest": "harvest",
    "index": "build",
    "reindex": "build",
    "restore": "upkeep",
    "rollback": "upkeep",
    "search": "search",
    "serve": "serve",
    "show": "search",
    "staff": "staff",
    "status": "upkeep",
    "update": "build",
    "verify": "upkeep",
}
"""Each command, with the module that defines a function of its name."""


def _language() -> str:
    """The language of messages: French, unless the environment asks for English."""
    asked = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "")
    return "en" if asked.startswith("en") else DEFAULT_LANGUAGE


class _Commands(click.Group):
    """The `opac` group: imports a command when it is asked for, and prints the errors that it raises."""

    context_class = TranslatedContext

    def list_commands(self, ctx: click.Context) -> list[str]:
        """The names of all commands, in alphabetical order."""
        return sorted(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """The command of this name, imported now, or None if there is none."""
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(importlib.import_module(f"opac.cli.{COMMANDS[cmd_name]}"), cmd_name)
        translate_help(command)
        return command

    def main(self, *args: Any, **kwargs: Any) -> Any:
        """Run the command line in the language that the environment asks for."""
        with speaking(_language()):
            return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        """Run the chosen command. An error of ours is printed as one line, with exit status 1."""
        # Nothing here multiplies matrices, and NumPy would start a thread for each processor.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # A search's arrays are short-lived: a huge page takes longer to get than it saves.
        os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
        try:
            return super().invoke(ctx)
        except SommaireError as error:
            click.echo(f"opac: {error}", err=True)
            sys.exit(1)
        except KeyboardInterrupt as error:
            if not hasattr(error, "__notes__"):
                raise
            click.echo(f"opac: {error.__notes__[0]}", err=True)  # A run says how far it got.
            sys.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="sommaire", prog_name="Sommaire")
def main() -> None:
    """Build, search and serve a library catalogue."""
