"""Help and Click's own words, translated as they are shown: a command that prints neither loads no translation.

Click takes its words from the process-wide gettext domain, which needs compiled files, so its hooks are lent ours.
"""

import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import click
from click import core, exceptions, formatting, parser, termui, types

from indexer.support.i18n import N_, _

CLICK_WORDS = {
    N_("Usage:"),
    N_("Options"),
    N_("Commands"),
    N_("Positional arguments"),
    N_("required"),
    N_("default: {default}"),
    N_("Aborted!"),
    N_("Error: {message}"),
    N_("Try '{command} {option}' for help."),
    N_("Missing command."),
    N_("Missing argument"),
    N_("Missing option"),
    N_("No such command {name!r}."),
    N_("No such option {name!r}."),
    N_("Did you mean {possibility}?"),
    N_("(Did you mean one of: {possibilities}?)"),
    N_("Got unexpected extra argument ({args})"),
    N_("Got unexpected extra arguments ({args})"),
    N_("Option {name!r} does not take a value."),
    N_("Option {name!r} requires an argument."),
    N_("Invalid value: {message}"),
    N_("Invalid value for {param_hint}: {message}"),
    N_("Choose from:\n\t{choices}"),
    N_("{value!r} is not {choice}."),
    N_("{value!r} is not one of {choices}."),
    N_("{value!r} is not a valid {number_type}."),
    N_("{value} is not in the range {range}."),
    N_("{name} {filename!r} does not exist."),
    N_("{name} {filename!r} is a file."),
    N_("{name} {filename!r} is a directory."),
    N_("{name} {filename!r} is not readable."),
    N_("{name} {filename!r} is not writable."),
    N_("Could not open file {filename!r}: {message}"),
    N_("Repeat for confirmation"),
    N_("Error: The two entered values do not match."),
}
PLACEHOLDERS = {
    N_("ARGS"),
    N_("COMMAND"),
    N_("DIR"),
    N_("FILE"),
    N_("GENERATION"),
    N_("INTEGER RANGE"),
    N_("INTEGER"),
    N_("MEASURE"),
    N_("NAME"),
    N_("PATH"),
    N_("QUERY"),
    N_("SET"),
    N_("TEXT"),
    N_("VALUE"),
}


def help_texts(command: click.Command, context: click.Context) -> Iterator[tuple[object, str]]:
    """Whatever has a text on a command's help page, with that text."""
    for owner in (command, *command.get_params(context), *subcommands(command, context)):
        if text := getattr(owner, "help", None):
            yield owner, inspect.cleandoc(text)


def subcommands(command: click.Command, context: click.Context) -> list[click.Command]:
    if not isinstance(command, click.Group):
        return []
    return [found for name in command.list_commands(context) if (found := command.get_command(context, name))]


def _word(message: str) -> str:
    return _(message) if message in CLICK_WORDS else message


def _counted(singular: str, plural: str, number: int) -> str:
    return _word(singular if number == 1 else plural)


def _placeholders(text: str) -> str:
    return re.sub(r"INTEGER RANGE|\b[A-Z]+\b", lambda word: _(word[0]) if word[0] in PLACEHOLDERS else word[0], text)


def _lend(stack: ExitStack, owner: object, name: str, value: object) -> None:
    stack.callback(setattr, owner, name, getattr(owner, name))
    setattr(owner, name, value)


def _with_placeholders(method: Callable[..., str]) -> Callable[..., str]:
    return lambda *args, **kwargs: _placeholders(method(*args, **kwargs))


@contextmanager
def translated_click() -> Iterator[None]:
    get_help, usage_pieces = click.Command.get_help, click.Group.collect_usage_pieces

    def translated_help(command: click.Command, context: click.Context) -> str:
        with ExitStack() as texts:
            for owner, text in list(help_texts(command, context)):
                _lend(texts, owner, "help", _(text))
                if isinstance(owner, click.Command):  # Wrapped in the list of commands, where Click would cut it.
                    _lend(texts, owner, "short_help", re.split(r"(?<=\.)\s", _(text))[0])
            return get_help(command, context)

    with ExitStack() as stack:
        for module in (core, exceptions, formatting, parser, termui, types):
            for name, ours in (("_", _word), ("ngettext", _counted)):
                if hasattr(module, name):
                    _lend(stack, module, name, ours)
        for kind in (click.Parameter, click.Argument):
            _lend(stack, kind, "make_metavar", _with_placeholders(kind.make_metavar))
        _lend(stack, click.Group, "collect_usage_pieces", lambda *args: list(map(_placeholders, usage_pieces(*args))))
        _lend(stack, click.Command, "get_help", translated_help)
        yield
