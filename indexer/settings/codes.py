"""Labels for coded values: languages and countries from Babel, the rest from `config/codes`."""

from functools import cache, lru_cache

from indexer.settings.model import read_toml
from indexer.support.i18n import SOURCE_LANGUAGE, _
from indexer.support.resources import CONFIG, TEMPLATES


@cache
def code_table(name: str) -> dict[str, str]:
    """The labels by code, in the table of that name under `config/codes`. Empty if there is none."""
    path = CONFIG / "codes" / f"{name}.toml"
    return read_toml(path) if path.exists() else {}


@cache
def _role_kinds() -> dict[str, str]:
    return {role: kind for kind, roles in read_toml(CONFIG / "roles.toml").items() for role in roles}


def role_kind(role: str) -> str:
    """The key of `config/roles.toml` for a relator code or word, or nothing."""
    return _role_kinds().get(role.lower(), "")


@cache
def _language_aliases() -> dict[str, str]:
    return read_toml(CONFIG / "language_aliases.toml")


@lru_cache(maxsize=2000)
def language_code(text: str) -> str:
    """The three-letter code that libraries use, or nothing for a value that names no language."""
    code = text.strip().lower()
    code = _language_aliases().get(code, code)
    return code if len(code) == 3 and code.isascii() and code.isalpha() else ""


@lru_cache(maxsize=10_000)
def shipped_label(table: str, code: str, language: str) -> str:
    """A code's label in the current language, which `language` must be; the code itself if it has none."""
    if label := code_table(table).get(code) or code_table(table).get(code.lower()):
        return _(label)
    if table == "role" and code in code_table(table).values():
        return _(code)
    if table == "language":
        return _language_name(code, language)
    if table == "country":
        from babel import Locale

        return str(Locale(language).territories.get(code, code))
    return code


@lru_cache(maxsize=2000)
def language_names(code: str) -> list[str]:
    """What a language is called in each language of the interface."""
    spoken = [SOURCE_LANGUAGE, *(path.name for path in (TEMPLATES / "translations").iterdir())]
    return [name for language in spoken if (name := _language_name(code, language)) != code]


def _language_name(code: str, language: str) -> str:
    from babel import Locale
    from babel.core import get_global

    names, alias = Locale(language).languages, get_global("language_aliases").get(code, code).partition("_")[0]
    return str(names.get(code) or names.get(alias, code))
