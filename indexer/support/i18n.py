"""Translation of messages and labels. Source strings are English; the default language is French.

Catalogues are read from `templates/translations/LANGUAGE/*.po` on first use, so nothing is compiled ahead.
"""

import gettext
import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from indexer.support.resources import TEMPLATES

SOURCE_LANGUAGE = "en"
DEFAULT_LANGUAGE = "fr"

language: ContextVar[str] = ContextVar("language", default=DEFAULT_LANGUAGE)


@cache
def translations(code: str) -> gettext.NullTranslations:
    """Every .po file of a language as one catalogue."""
    from babel.messages import mofile, pofile

    paths = sorted((TEMPLATES / "translations" / code).glob("*.po"))
    if not paths:
        return gettext.NullTranslations()
    # The first file's header gives the plural rule, which Babel's own defaults change between versions.
    merged, *others = (pofile.read_po(io.BytesIO(path.read_bytes())) for path in paths)
    for message in (message for catalog in others for message in catalog if message.id):
        merged[message.id] = message
    compiled = io.BytesIO()
    mofile.write_mo(compiled, merged)
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Translate into this language meanwhile."""
    token = language.set(code)
    try:
        yield
    finally:
        language.reset(token)


def _(message: str, /, **values: object) -> str:
    """Translate into the current language and fill in `%(name)s` placeholders."""
    code = language.get()
    text = translations(code).gettext(message) if message and code != SOURCE_LANGUAGE else message
    return text % values if values else text


def ngettext(singular: str, plural: str, num: int, /, **values: object) -> str:
    """Like `_`, for a message that depends on the number `%(num)s`."""
    return translations(language.get()).ngettext(singular, plural, num) % {"num": num, **values}


def N_(message: str) -> str:
    """Mark a string that is translated later, where it is shown."""
    return message
