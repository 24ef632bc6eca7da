"""Finds the character set of a record from its bytes: what records declare is too often wrong."""

import codecs
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from itertools import islice

from indexer.files import plausibility
from indexer.files.library_charsets import MARC8_ESCAPE, UNKNOWN, from_iso5426, from_marc8
from indexer.support.errors import InputError
from indexer.support.i18n import _
from indexer.support.notices import Notice, notice

UTF8 = "utf-8"

# Windows-1252, with its five unassigned bytes read as Latin-1 does.
_WINDOWS = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_TO_LATIN1 = {ord(char): byte for byte, char in enumerate(_WINDOWS) if ord(char) > 0xFF}
_NON_SORT_PAIR = re.compile("\u02c6([^\x1e\x1f\n]{1,20}?)‰|\u02dc([^\x1e\x1f\n]{1,20}?)œ")


def _from_windows(data: bytes) -> str:
    """Non-sort marks share their bytes with printable characters; a pair of them is taken for marks."""
    return _NON_SORT_PAIR.sub("\x98\\1\\2\x9c", data.decode("latin-1").translate(_WINDOWS))


_LEGACY: dict[str, Callable[[bytes], str]] = {
    "cp1252": _from_windows,
    "iso5426": from_iso5426,
    "marc8": from_marc8,
}

_TRAIL = f"[\x80-\xbf{''.join(map(chr, _TO_LATIN1))}]"
_SEQUENCE = f"(?:[Â-ß]{_TRAIL}|[à-ï]{_TRAIL}{{2}}|ð{_TRAIL}{{3}})"
# `é`, a no-break space and `»` are also the bytes of a Chinese character: only what no language writes is a sign.
_DOUBLED = re.compile(
    f"(?=[Â-ð])(?:{_SEQUENCE}{{2,}}|(?:Â|(?<![A-ZÇ])[ÃÅ]|[ÃÄÅÈÌ](?![\xa0»”\u2019…®])|â[€\x80\u201a\x82]|á[º¹]){_TRAIL})"
)
_MAYBE_DOUBLED = re.compile(rb"\xc3[\x82-\xb0][\xc2\xc5\xc6\xcb\xe2]")
_STRAY = re.compile("[\udc80-\udcff]")
# Mac Roman's `l’é` is also valid UTF-8, for an `l` and an Armenian letter. No language mixes scripts so.
_ACCIDENT = re.compile(
    "(?<![\u0480-\u07ff])(?:(?<=[A-Za-z])(?<![\x1f$‡].)[\u0252\u0260\u0480-\u07ff\u983b]|[\u0480-\u053f](?=[a-z]{2}))"
    "(?![\u0400-\u07ff])"
)
_ACCIDENT_BYTES = bytes([0xC9, *range(0xD2, 0xE0), 0xE9])
_CODE = re.compile(rb"[\x1f$][A-Za-z0-9]|\\[nrt]")
_NON_SORT = re.compile(rb"([\x88\x98])[A-Za-z]{1,5}(?:[ ']([\x89\x9c])|([\x89\x9c]) )")
_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]{0,30}+[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_DAGGER = re.compile(rb"(?m)^=?\d{3} [ \d#_\\]{0,5}([\x87\xe0])a")
_DAGGERS = {b"\x87": "cp1252", b"\xe0": "mac-roman"}
_RECORD_WORDS, _FILE_WORDS = 60, 600
_HABIT = 22
"""The most that the rest of a file counts against one record's own words, in nats."""
_CLOSE = 4
"""A reading that wins by less is reported."""
_GIBBERISH = 6
"""The cost a byte above which text is in none of the sets that are tried. Real words cost about half of it."""


def canonical(encoding: str) -> str:
    """The one name of a character set that a user may spell in several ways."""
    name = re.sub(r"[-_ ]", "", encoding.lower())
    if name in _LEGACY:
        return name
    try:
        b"a".decode(encoding, "replace")
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise InputError(_("unknown character set: %(name)s", name=encoding)) from None


def _once(text: str) -> str:
    with suppress(UnicodeError):
        return text.translate(_TO_LATIN1).encode("latin-1").decode()
    return text


def undoubled(text: str) -> str:
    """Mends UTF-8 that was taken for Latin-1 or Windows-1252 and encoded again: `Ã©` becomes `é`."""
    for _round in range(2):
        if text.isascii() or not _DOUBLED.search(text):
            break
        whole = _once(text)
        text = whole if whole != text else _DOUBLED.sub(lambda found: _once(found[0]), text)
    return text


def _read(data: bytes, name: str) -> str:
    return _LEGACY[name](data) if name in _LEGACY else data.decode(name, "replace")


def _words(data: bytes, limit: int) -> list[bytes]:
    """The first words that are not ASCII, each once."""
    data = _NON_SORT.sub(rb" \1Le\2\3 ", _CODE.sub(b" ", data))
    return list(dict.fromkeys(found[0] for found in islice(_WORD.finditer(data), limit)))


@lru_cache(maxsize=20_000)
def _costs(word: bytes) -> dict[str, float]:
    return {name: plausibility.cost(_read(word, name)) for name in plausibility.charset_costs()}


def _as_utf8(data: bytes) -> str | None:
    """The text, if more of it is UTF-8 than is not."""
    text = data.decode(errors="surrogateescape")
    against = len(_STRAY.findall(text)) + len(_ACCIDENT.findall(text))
    return None if len(text) - len(text.encode("ascii", "ignore")) < 2 * against else _STRAY.sub(_stray, text)


def _may_be_accident(utf8: bytes) -> bool:
    """Whether it has the first byte of a character of `_ACCIDENT`, which is slow to search for."""
    return len(utf8.translate(None, _ACCIDENT_BYTES)) < len(utf8)


def _stray(found: re.Match[str]) -> str:
    """A byte astray in UTF-8 is a Windows letter pasted in, or what is left of a character that was cut."""
    byte = ord(found[0]) - 0xDC00
    return _WINDOWS[byte] if byte >= 0xE0 and byte != 0xE2 else UNKNOWN


class Detector:
    """Decodes the records or the lines of one file. Each is judged by its own words; when it has few, by the file's."""

    def __init__(self) -> None:
        self.ahead = b""
        """The part of the file that is being read. It is looked at only if something is not UTF-8."""
        self.declared: str | None = None
        """The character set to use for bytes that are not UTF-8, in place of a guess."""
        self._surveyed = b""
        self._seen: set[bytes] = set()
        self._totals: dict[str, float] = {}
        self._chosen: Counter[str] = Counter()
        self._doubts: tuple[Notice, ...] = ()
        self._has_doubted = False

    def decode(self, data: bytes) -> str:
        """The text of one record or line, in whichever character set fits it best."""
        try:
            text: str | None = data.decode()
        except UnicodeDecodeError:
            text = _as_utf8(data)
        else:
            if (self._chosen or 0xD5 in data) and not data.isascii() and _may_be_accident(data):
                text = _as_utf8(data)
        if text is None:
            name = self.declared or self._judge(data)
            self._chosen[name] += 1
            return _read(data, name)
        if text.isascii():
            if ("\x1b" in text and MARC8_ESCAPE.search(data)) or ("marc8" in self._chosen and "&#x" in text):
                self._chosen["marc8"] += 1
                return from_marc8(data)
        elif 0xC3 in data and _MAYBE_DOUBLED.search(data):
            return undoubled(text)
        return text

    def doubts(self) -> tuple[Notice, ...]:
        """A warning, once for the file, if another character set would have done nearly as well."""
        doubts, self._doubts = self._doubts, ()
        return doubts

    def _judge(self, data: bytes) -> str:
        if MARC8_ESCAPE.search(data):
            return "marc8"
        if dagger := _DAGGER.search(data):  # Line mode's ‡a.
            return _DAGGERS[dagger[1]]
        self._survey()
        words = _words(data, _RECORD_WORDS)
        self._learn(words)
        own = [_costs(word) for word in words]
        counted = [costs for word, costs in zip(words, own, strict=True) if word in self._seen]
        rest = {name: total - sum(costs[name] for costs in counted) for name, total in self._totals.items()}
        least = min(rest.values())
        scores = {
            # A file that has already used a character set may well use it again.
            name: sum(costs[name] for costs in own) + min(total - least, self._habit(name))
            for name, total in rest.items()
        }
        best, *others = sorted(scores, key=scores.__getitem__)
        if not self._has_doubted and self._is_gibberish(words, best):
            message = notice(
                "unknown_charset",
                name=best,
            )
            self._doubts, self._has_doubted = (message,), True
        for other in others:
            if not self._has_doubted and scores[other] - scores[best] < _CLOSE:
                self._doubt(words, best, other)
        return best

    def _is_gibberish(self, words: list[bytes], name: str) -> bool:
        return sum(_costs(word)[name] - _GIBBERISH * len(word) for word in words) > _HABIT

    def _habit(self, name: str) -> float:
        return _HABIT / 4 if 10 * self._chosen[name] > self._chosen.total() > 0 else _HABIT

    def _survey(self) -> None:
        self._totals = self._totals or plausibility.charset_costs()
        if self.ahead is not self._surveyed and len(self._seen) < _FILE_WORDS:
            self._surveyed = self.ahead
            parts = (found[0] for found in re.finditer(rb"[^\n\x1e]+", self.ahead))
            legacy = islice((part for part in parts if not part.isascii() and _as_utf8(part) is None), _FILE_WORDS)
            self._learn(_words(b"\n".join(legacy), _FILE_WORDS))

    def _learn(self, words: list[bytes]) -> None:
        for word in words:
            if word not in self._seen and len(self._seen) < _FILE_WORDS:
                self._seen.add(word)
                for name, cost in _costs(word).items():
                    self._totals[name] += cost

    def _doubt(self, words: list[bytes], name: str, other: str) -> None:
        if word := next((word for word in words if _read(word, name) != _read(word, other)), None):
            message = notice(
                "uncertain_charset",
                word=_read(word, name),
                name=name,
                other_word=_read(word, other),
                other=other,
            )
            self._doubts, self._has_doubted = (message,), True


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text of one record. A given `encoding` is obeyed; bytes that mean nothing in it become U+FFFD."""
    return Detector().decode(data) if encoding is None else _read(data, canonical(encoding))
