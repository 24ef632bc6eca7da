"""A public record as XML that its schema accepts, whatever the library system wrote."""

import re

from lxml import etree

from indexer.marc.export import declared_unicode
from indexer.marc.flavour import flavour
from indexer.marc.marcxml import to_element
from indexer.marc.record import DELIMITER, MarcRecord, Packed, subfields

MARCXML = "http://www.loc.gov/MARC21/slim"
MARCXCHANGE = "info:lc/xmlns/marcxchange-v2"
_DIGITS = "00000     2200000   450 "
"""Where a leader must have a digit, the one that stands in for anything else."""
_TAG = re.compile("(?!000)[0-9A-Za-z]{3}")


def marc_element(record: MarcRecord, profile: str, namespace: str) -> etree._Element:
    """A record as an XML element of MARCXML or MarcXchange, according to `namespace`."""
    element = to_element(_conforming(declared_unicode(record)), namespace)
    if namespace == MARCXCHANGE:
        element.set("format", (profile if profile == "intermarc" else flavour(record)[0]).upper())
        element.set("type", "Bibliographic")
    return element


def _ascii(text: str) -> str:
    return re.sub("[^ -~]", " ", text)


def _conforming(record: MarcRecord) -> MarcRecord:
    """The record as the schemas want it: control fields first, with tags in 00X, and a subfield in every other."""
    leader = "".join(
        usual if usual.isdigit() and not char.isdigit() else char
        for char, usual in zip(_ascii(record.label).ljust(24), _DIGITS, strict=False)
    )
    control: Packed = []
    fields: Packed = []
    for tag, data in record.packed:
        if not _TAG.fullmatch(tag):
            continue
        if DELIMITER in data:
            parts = [DELIMITER + (code if " " <= code <= "ÿ" else "?") + text for code, text in subfields(data)]
            if parts:
                fields.append((tag, _ascii(data.partition(DELIMITER)[0]).ljust(2)[:2] + "".join(parts)))
        elif tag.startswith("00"):
            control.append((tag, data))
        elif len(data) > 2:
            fields.append((tag, f"  {DELIMITER}a{data}"))
    return MarcRecord(leader, control + fields)
