"""Seeded records, and ISO 2709 in any character set, written without the product's writer."""

import io
import random
import unicodedata

from pymarc.marc8_mapping import CODESETS

from indexer.files.library_charsets import ISO5426
from indexer.marc import iso2709

FRENCH = "été théâtre bibliothèque français Noël cœur forêt où île mémoire à société de la ville Éloge âge"
RUSSIAN = "история губерния книга Москва словарь народов издание"
BYTES = {
    "iso5426": {char: byte for byte, char in reversed(ISO5426.items())},
    "marc8": {chr(code): byte for byte, (code, _combining) in CODESETS[0x45].items()},
}


def encoded(text, charset):
    if charset.startswith("twice-"):
        return "".join(bytes([b]).decode(charset[6:], "ignore") or chr(b) for b in text.encode()).encode()
    if charset not in BYTES:
        return text.encode(charset)
    out = bytearray()
    for char in unicodedata.normalize("NFD", text):
        byte = ord(char) if char.isascii() else BYTES[charset][char]
        out.insert(len(out) - bool(unicodedata.combining(char)), byte)
    return bytes(out)


def made_up(seed, words=FRENCH):
    chance = random.Random(seed)
    fields = [("001", f"r{seed}")]
    for tag in ["200", *sorted(chance.choices(["210", "300", "327", "606", "700"], k=chance.randint(1, 6)))]:
        fields.append((tag, "1 " + "".join(f"\x1f{c}{' '.join(chance.sample(words.split(), 3))}" for c in "ae")))
    return fields


def binary(fields, charset="utf-8", order=None, in_characters=False):
    """`order` is that of the data; the directory keeps the fields' own."""
    entries, body, offset = {}, b"", 0
    for place in order or range(len(fields)):
        tag, text = fields[place]
        data = encoded(text, charset) + b"\x1e"
        size = len(text) + 1 if in_characters else len(data)
        entries[place] = f"{tag}{size:04}{offset:05}"
        body, offset = body + data, offset + size
    base = 25 + 12 * len(fields)
    head = f"{base + offset + 1:05}nam  22{base:05}   450 " + "".join(entries[place] for place in sorted(entries))
    return head.encode() + b"\x1e" + body + b"\x1d"


def read(data, encoding=None):
    return list(iso2709.read(io.BytesIO(data), "f", encoding))


def packed(items):
    return [item.record.packed for item in items if hasattr(item, "record")]
