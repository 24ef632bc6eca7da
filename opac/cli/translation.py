"""Translates the help that we wrote, when it is shown: a command that prints no help loads no translation for it.

Click's own words, such as "Usage:" and its errors, stay in English.
"""

import copy
import inspect
import re
from collections.abc import Iterator

import click

from indexer.support.i18n import N_, _

PLACEHOLDERS = {
    N_("DIR"),
    N_("FILE"),
    N_("GENERATION"),
    N_("MEASURE"),
    N_("NAME"),
    N_("QUERY"),
    N_("SET"),
    N_("TEXT"),
    N_("VALUE"),
}
"""The words that stand for a value on a help page, as in `--config FILE`."""


class TranslatedContext(click.Context):
    """A context whose help page is in the current language."""

    def get_help(self) -> str:
        """The help page of a translated copy of the command. The command itself is left in English."""
        return _translated_command(self.command, self).get_help(self)


def translate_help(command: click.Command) -> None:
    """Make a command, and the subcommands added to it so far, show their help in the current language."""
    command.context_class = TranslatedContext
    if isinstance(command, click.Group):
        for subcommand in command.commands.values():
            translate_help(subcommand)


def help_texts(command: click.Command, context: click.Context) -> Iterator[tuple[object, str]]:
    """The command, options and subcommands that have a text on a help page, each with that text in English."""
    for owner in (command, *command.get_params(context), *subcommands(command, context)):
        if text := getattr(owner, "help", None):
            yield owner, inspect.cleandoc(text)


def subcommands(command: click.Command, context: click.Context) -> list[click.Command]:
    """The commands of a group. Any other command has none."""
    if not isinstance(command, click.Group):
        return []
    found = (command.get_command(context, name) for name in command.list_commands(context))
    return [subcommand for subcommand in found if subcommand]


def _translated_command(command: click.Command, context: click.Context) -> click.Command:
    """A command that does nothing, and has the translated help of `command`."""
    text = _translated_text(command.help)
    # `get_params` includes the help option, which must not be added again.
    parameters = [_translated_parameter(parameter, context) for parameter in command.get_params(context)]
    if isinstance(command, click.Group):
        listed = [_listed_command(subcommand) for subcommand in subcommands(command, context)]
        return click.Group(command.name, listed, help=text, params=parameters, add_help_option=False)
    return click.Command(command.name, help=text, params=parameters, add_help_option=False)


def _listed_command(command: click.Command) -> click.Command:
    """A command as its group lists it: with the whole first sentence of its help, which Click would cut short."""
    first_sentence = re.split(r"(?<=\.)\s", _translated_text(command.help))[0]
    return click.Command(command.name, short_help=first_sentence, hidden=command.hidden)


def _translated_parameter(parameter: click.Parameter, context: click.Context) -> click.Parameter:
    translated = copy.copy(parameter)
    if isinstance(translated, click.Option):
        translated.help = _translated_text(translated.help)
    if parameter.metavar or isinstance(parameter, click.Argument):
        translated.metavar = re.sub(r"\b[A-Z]+\b", _translated_placeholder, parameter.make_metavar(context))
    return translated


def _translated_placeholder(word: re.Match[str]) -> str:
    return _(word[0]) if word[0] in PLACEHOLDERS else word[0]


def _translated_text(text: str | None) -> str:
    return _(inspect.cleandoc(text or ""))
