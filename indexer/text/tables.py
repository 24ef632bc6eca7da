"""The word lists of `config/analysis.toml`, which explains them."""

import tomllib

from indexer.support.resources import CONFIG

_TABLES = tomllib.loads((CONFIG / "analysis.toml").read_text("utf-8"))

ARTICLES: frozenset[str] = frozenset(_TABLES["articles"].split())
SMALL_WORDS: frozenset[str] = ARTICLES.union(_TABLES["small"].split())
ACCENTED_NOUNS: frozenset[str] = frozenset(_TABLES["accented"].split())
AMPERSAND: tuple[str, ...] = tuple(_TABLES["ampersand"].split())
VOLUME_WORDS: frozenset[str] = frozenset(_TABLES["volume"].split())
CHAPTER_WORDS: frozenset[str] = frozenset(_TABLES["chapter"].split())
GENERIC_TITLES: frozenset[str] = frozenset(_TABLES["generic"])


def without_article(terms: list[str]) -> list[str]:
    """The terms without an opening article, unless that is all there is."""
    return terms[1:] if len(terms) > 1 and terms[0] in ARTICLES else terms
