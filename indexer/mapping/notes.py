"""Reads the free text of a contents note or a "with" note, by the lists of `config/parts.toml`.

>>> entries("Orly ; Vieillir / Brel ; arr. Rauber")
['Orly', 'Vieillir / Brel ; arr. Rauber']
"""

import re
from collections.abc import Iterable

from indexer.settings.model import read_toml
from indexer.support.resources import CONFIG

PRACTICE = read_toml(CONFIG / "parts.toml")


def _any_of(listed: Iterable[str]) -> str:
    """A pattern for any of the phrases, the longest first, in any case."""
    return f"(?i:{'|'.join(map(re.escape, sorted(listed, key=len, reverse=True)))})"


_OPENING = re.compile(rf"{_any_of(PRACTICE['openings'])}\s*:\s*")
_WITH_OPENING = re.compile(rf"{_any_of(PRACTICE['with_openings'])}\b\s*(?:\([^()]*\)\s*)?:?\s*")
_VOLUME_WORD = _any_of(PRACTICE["volumes"])
_ORDINAL = _any_of(PRACTICE["ordinals"])
_VOLUME = re.compile(
    rf"\[?(?:{_VOLUME_WORD}(?:\.? ?\d+|\.? (?:[IVXL]+|[A-D]|{_ORDINAL}))|{_ORDINAL} {_VOLUME_WORD})\b"
    r"|(?:\d{1,2}|[IVX]+)[.:] "
)
"""As in "T. 2", "Side B", "Livre premier", "Deuxième partie", or a number alone: "2. "."""
_FIRST_VOLUME = re.compile(rf"({_VOLUME_WORD})\.? ?\d")
_ENDS_IN_VOLUME_WORD = re.compile(rf"\b(?:{_VOLUME_WORD}|(?i:no|op|p))$")
_FULL_STOP = re.compile(r"\.\s+")
_STOP_AFTER_NAME = re.compile(r"(?<=\w{4})\.\s+(?=[^\W\d])")
_SEMICOLON = re.compile(r"\s;\s*|;\s(?=[^a-zà-ÿ])")
_STOP_AND_DASH = re.compile(r"\.\s?[-–—]\s+")
_DASH = re.compile(r"(?<!\d)\s[-–—]\s|\s[-–—]\s(?!\d{4})")
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|«[^«»]*»")
_BY = " / "
_MINUTES = r"(?:\d+ ?h ?)?\d{1,3} ?(?:min|mn|['’])[.,]?"
_SECONDS = r" ?\d\d? ?(?:sec|s|\"|'')?\.?"
_TIME = rf"(?:ca\.? |env\. )?(?:\d{{0,3}}(?::[0-5]\d){{1,2}}|{_MINUTES}(?:{_SECONDS})?)"
"""As in "3:02", "1 h 20 min", "3 min., 20 sec." or "3'02"."""
_DURATION = re.compile(rf" ?[(\[]({_TIME})[)\]]|(?:^|\s)(\d{{1,2}}:[0-5]\d)\.?$")


def without_opening(text: str) -> str:
    """A note without the words that only introduce it, such as "Track titles:"."""
    opening = _OPENING.match(text)
    return text[opening.end() :] if opening else text


def entries(text: str) -> list[str]:
    """The entries of a note that has no `--`, and is not in a subfield each."""
    found = []
    for volume in _volumes(text):
        pieces = _cut(volume, _STOP_AND_DASH)
        if len(pieces) == 1:
            pieces = _at_semicolons(volume)
        # One dash alone is more often within a title, or between two dates.
        if len(pieces) == 1 and len(dashed := _cut(volume, _DASH)) > 2:
            pieces = dashed
        for piece in pieces:
            found += _after_authors(piece)
    return [entry for entry in map(str.strip, found) if entry]


def with_volumes_apart(text: str) -> str:
    """A note with `--` also between its volumes, where it has only a full stop: "v. 1. A -- B. v. 2. C"."""
    first = _FIRST_VOLUME.match(text)
    return re.sub(rf"\. +(?={re.escape(first[1])}\.? ?\d)", " -- ", text) if first else text


def tracks(text: str) -> list[str]:
    """The tracks within one entry of a recording's note, which may group those of a side or of a performer."""
    return [track.strip() for track in _at_semicolons(text)]


def _separators(text: str, pattern: re.Pattern[str]) -> list[re.Match[str]]:
    """Where a pattern occurs outside brackets."""
    masked = _BRACKETED.sub(lambda bracketed: "_" * len(bracketed[0]), text)
    return list(pattern.finditer(masked))


def _between(text: str, separators: list[re.Match[str]]) -> list[str]:
    starts = [0, *(separator.end() for separator in separators)]
    ends = [*(separator.start() for separator in separators), len(text)]
    return [text[start:end] for start, end in zip(starts, ends, strict=True)]


def _cut(text: str, pattern: re.Pattern[str]) -> list[str]:
    return _between(text, _separators(text, pattern))


def _volumes(text: str) -> list[str]:
    """A note cut at each full stop before a volume's number, if it opens with one or has several."""
    stops = []
    start = 0
    for stop in _separators(text, _FULL_STOP):
        before = text[start : stop.start()]
        ends_an_entry = not _VOLUME.fullmatch(before) and not _ENDS_IN_VOLUME_WORD.search(before[-12:])
        if ends_an_entry and _VOLUME.match(text, stop.end()):
            stops.append(stop)
            start = stop.end()
    return _between(text, stops) if len(stops) > 1 or _VOLUME.match(text) else [text]


def _at_semicolons(text: str) -> list[str]:
    """A text cut at its semicolons, but for those within a statement of responsibility."""
    found: list[list[str]] = []
    for piece in _cut(text, _SEMICOLON):
        follows_an_author = bool(found) and _BY in found[-1][0]
        # In "Title / author ; illustrator. Title / author", the next title only begins at the full stop.
        opens_an_entry = _BY in piece and not _STOP_AFTER_NAME.search(piece.partition(_BY)[0])
        if follows_an_author and not opens_an_entry and not _VOLUME.match(piece):
            found[-1].append(piece)
        else:
            found.append([piece])
    return [" ; ".join(pieces) for pieces in found]


def _after_authors(text: str) -> list[str]:
    """The works of "Title / author. Title / author"."""
    first, *others = text.split(_BY)
    works = [first]
    for place, piece in enumerate(others, 1):
        author, *next_title = _STOP_AFTER_NAME.split(piece, maxsplit=1) if place < len(others) else [piece]
        works[-1] += _BY + author
        works += next_title
    return works


def duration_apart(text: str) -> tuple[str, str | None]:
    """An entry's text without its duration, and the duration. An entry with several keeps them."""
    found = list(_DURATION.finditer(text))
    if len(found) != 1:
        return text, None
    duration = found[0]
    after = text[duration.end() :]
    if after.strip(" .,;/") and not after.startswith(_BY):  # It is that of one thing among several.
        return text, None
    return (text[: duration.start()] + text[duration.end() :]).strip(), duration[1] or duration[2]


def works_with(note: str) -> list[tuple[str, str]]:
    """The titles that a "with" note may name, each with its author if it gives one.

    An older note reads "Author. Title. Place, date", and a newer one "Title / author. Place, date".
    """
    opening = _WITH_OPENING.match(note)
    if not opening:
        return []
    works = []
    for work in note[opening.end() :].split("--"):
        title, _by, author = work.strip(" .").partition(_BY)
        first, *others = _FULL_STOP.split(title)
        if author:
            works.append((title, _STOP_AFTER_NAME.split(author)[0]))
        elif others and ", " in first:
            works += [(others[0], first), (first, "")]
        else:
            works.append((first, ""))
    return works
