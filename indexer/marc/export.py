"""Writes records out as a file, in UTF-8."""

from collections.abc import Callable, Iterable, Iterator

from indexer.marc import iso2709
from indexer.marc.flavour import flavour
from indexer.marc.record import DELIMITER, MarcRecord

_CHARACTER_SET = slice(26, 30)


def declared_unicode(record: MarcRecord) -> MarcRecord:
    """The record, saying that it is in Unicode: in leader position 9, or in UNIMARC's 100 $a."""
    if flavour(record)[0] == "marc21":
        return MarcRecord(f"{record.label[:9]}a{record.label[10:]}", record.packed)
    fields = list(record.packed)
    for place, (tag, data) in enumerate(fields):
        head, mark, coded = data.partition(f"{DELIMITER}a") if tag == "100" else ("", "", "")
        stated = coded.partition(DELIMITER)[0][_CHARACTER_SET]
        if len(stated) == 4 and not stated.startswith("50") and not all(text.isascii() for _, text in fields):
            fields[place] = tag, f"{head}{mark}{coded[: _CHARACTER_SET.start]}50  {coded[_CHARACTER_SET.stop :]}"
    return MarcRecord(record.label, fields)


def as_iso2709(records: Iterable[MarcRecord]) -> Iterator[bytes]:
    """The bytes of an ISO 2709 file of these records, a record at a time."""
    return (iso2709.write(declared_unicode(record)) for record in records)


def as_marcxml(records: Iterable[MarcRecord]) -> Iterator[bytes]:
    """The bytes of a MARCXML collection of these records, a record at a time."""
    from lxml import etree

    from indexer.marc.marcxml import to_element

    yield b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n'
    for record in records:
        yield etree.tostring(to_element(declared_unicode(record), None), encoding="utf-8") + b"\n"
    yield b"</collection>\n"


WRITERS: dict[str, Callable[[Iterable[MarcRecord]], Iterator[bytes]]] = {"iso2709": as_iso2709, "marcxml": as_marcxml}
