"""Commands that run the web server."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

import click

from indexer.generations.runs.report import quiet
from indexer.settings.model import Settings
from indexer.support.i18n import _
from opac.cli.options import PATH, F, config_option, index_option, say
from opac.cli.progress import progress_bar

DEMO_ACCOUNT = "demo"


def _server_options(command: F) -> F:
    for option in (
        click.option("--workers", type=click.IntRange(1, 256), default=2, show_default=True, help="Processes."),
        click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True),
        click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on."),
    ):
        command = option(command)
    return command


@click.command()
@_server_options
@index_option
@config_option
def serve(host: str, port: int, workers: int, folder: Path, settings: Settings) -> None:
    """Serve the catalogue with a production server."""
    from opac.web import server

    server.serve(folder, settings, host, port, workers)


@click.command()
@_server_options
@click.option(
    "--index",
    "folder",
    type=PATH,
    metavar="DIR",
    help="Where to put the sample.  [default: a temporary folder]",
)
@click.option("--meaning", is_flag=True, help="Search by meaning too. The first time, it downloads a model.")
@config_option
def demo(host: str, port: int, workers: int, folder: Path | None, meaning: bool, settings: Settings) -> None:
    """Index the sample catalogue and serve it."""
    from opac.demo import build_sample
    from opac.web import server

    temporary, parent = folder is None, os.getpid()
    folder = folder or Path(tempfile.mkdtemp(prefix="sommaire-"))
    try:
        with progress_bar() if meaning else nullcontext(quiet) as progress:
            build_sample(folder, settings, meaning or None, progress)
        with _demo_account(folder):
            server.serve(folder, settings, host, port, workers)
    finally:
        # The server's workers are forked from here, and leave through here too.
        if temporary and os.getpid() == parent:
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _demo_account(folder: Path) -> Iterator[None]:
    """An account whose password is printed once, and is good for this run only."""
    from opac.library.accounts import AccountError, Accounts

    accounts, password, parent = Accounts(folder), secrets.token_urlsafe(12), os.getpid()
    accounts.add(DEMO_ACCOUNT, password)
    say(_("The lab is at /lab. Account: %(name)s, password: %(password)s", name=DEMO_ACCOUNT, password=password), True)
    try:
        yield
    finally:
        if os.getpid() == parent:
            with suppress(AccountError):
                accounts.remove(DEMO_ACCOUNT)
