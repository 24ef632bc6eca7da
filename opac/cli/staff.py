"""Commands that manage staff accounts."""

import sys
from pathlib import Path
from typing import get_args

import click

from indexer.settings.model import Settings
from indexer.support.i18n import _
from opac.cli.options import catalogue_options, json_option, print_json, say
from opac.library.accounts import Accounts, Role


@click.group()
def staff() -> None:
    """Manage the accounts that open the staff pages."""


@staff.command()
@click.argument("name")
@click.option(
    "--role",
    type=click.Choice(get_args(Role)),
    help="A contributor only adds tables of contents. A judge works in the lab.  [default: manager, or unchanged]",
)
@catalogue_options
def add(name: str, role: Role | None, folder: Path, settings: Settings) -> None:
    """Create an account, or reset its password. The password is asked for, or read from standard input."""
    if sys.stdin.isatty():
        password = click.prompt(_("Password"), hide_input=True, confirmation_prompt=_("Password again"), err=True)
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    if Accounts(folder).add(name, password, role):
        say(_("The account “%(name)s” is created. Log in at /staff.", name=name))
    else:
        say(_("The password of “%(name)s” is changed, and its sessions are ended.", name=name))


@staff.command()
@click.argument("name")
@catalogue_options
def remove(name: str, folder: Path, settings: Settings) -> None:
    """Remove an account and end its sessions."""
    Accounts(folder).remove(name)
    say(_("The account “%(name)s” is removed.", name=name))


@staff.command("list")
@json_option
@catalogue_options
def list_accounts(as_json: bool, folder: Path, settings: Settings) -> None:
    """Print the names of the accounts."""
    names = Accounts(folder).names()
    if as_json:
        print_json({"accounts": names})
    else:
        for name in names:
            say(name)
