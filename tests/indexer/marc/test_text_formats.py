import io
import json
import shutil
import subprocess

import pymarc
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from indexer.files.limits import MAX_RECORD_BYTES
from indexer.marc import linemode, marcjson, marcxml
from indexer.marc.reading import Reading, Rejection
from indexer.marc.record import MarcRecord
from indexer.support.notices import notice

LABEL = "00000nam a2200000   4500"
WRITERS = {
    "xml": (marcxml, lambda record: pymarc.record_to_xml(record, namespace=True).decode()),
    "own xml": (marcxml, lambda record: etree.tostring(marcxml.to_element(record), encoding="unicode")),
    "json": (marcjson, lambda record: json.dumps(record.as_dict(), ensure_ascii=False)),
    "mrk": (linemode, str),
}
texts = st.text("abZ09 éœЖ<>&\"'", min_size=1, max_size=20).map(lambda text: f"x{text}x")
fields = st.tuples(
    st.sampled_from(["200", "330", "606", "700"]),
    st.builds(
        lambda indicators, parts: indicators + "".join(f"\x1f{code}{text}" for code, text in parts),
        st.text(" 01", min_size=2, max_size=2),
        st.lists(st.tuples(st.sampled_from("abf3"), texts), min_size=1, max_size=3),
    ),
)
batches = st.lists(st.lists(fields, min_size=1, max_size=4), min_size=3, max_size=4).map(
    lambda batch: [MarcRecord(LABEL, [("001", f"r{n}"), *packed]) for n, packed in enumerate(batch)]
)


def read(reader, data):
    return list(reader.read(io.BytesIO(data.encode() if isinstance(data, str) else data), "file"))


def shown(items):
    return [
        "|".join(tag + data.replace("\x1f", "‡") for tag, data in item.record.packed)
        if isinstance(item, Reading)
        else None
        for item in items
    ]


def xml(identifier, title):
    return f'<record><controlfield tag="001">{identifier}</controlfield><datafield tag="200"><subfield code="a">{title}</subfield></datafield></record>'


@pytest.mark.parametrize("kind", WRITERS)
@given(batches, st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]), st.sampled_from(["\n", "\r\n", "\r"]))
def test_round_trip(kind, records, encoding, end):
    reader, write = WRITERS[kind]
    text = "\n".join(map(write, records))
    assert [other for other in (marcxml, marcjson, linemode) if other.sniff(text)] == [reader]
    items = read(reader, text.replace("\n", end).encode(encoding))
    assert [(i.record.label, i.record.packed, i.repairs) for i in items] == [(LABEL, r.packed, ()) for r in records]


@pytest.mark.skipif(not shutil.which("yaz-marcdump"), reason="needs yaz")
@pytest.mark.parametrize(("output", "reader"), [("line", linemode), ("marcxchange", marcxml), ("json", marcjson)])
@given(records=batches)
def test_what_yaz_writes(tmp_path, output, reader, records):
    for record in records:
        record.packed[1:1] = [("008", "  0101s"), ("105", "  \x1fa    z   000y "), ("464", " 1\x1f12001 \x1faUn")]
    (tmp_path / "in").write_bytes(b"".join(record.as_marc() for record in records))
    data = subprocess.check_output(["yaz-marcdump", "-o", output, tmp_path / "in"])
    assert [item.record.packed for item in read(reader, data)] == [record.packed for record in records]


@pytest.mark.parametrize("kind", WRITERS)
@given(
    batches,
    st.integers(30, 400),
    st.integers(0, 40),
    st.sampled_from([b"", b"&", b"<", b'"', b"\xff", b"\x01", b"<!--"]),
)
def test_damage_costs_no_neighbour(kind, records, at, length, junk):
    reader, write = WRITERS[kind]
    parts = [write(record).encode() for record in records]
    parts[1] = parts[1][:at] + junk + parts[1][at + length :]
    found = [item.record.packed for item in read(reader, b"\n".join(parts)) if isinstance(item, Reading)]
    assert all(record.packed in found for record in [records[0], *records[2:]])


@pytest.mark.parametrize("kind", WRITERS)
def test_long_file_and_oversized_record(kind):
    reader, write = WRITERS[kind]
    small, huge = (
        write(MarcRecord(LABEL, [("001", "a"), ("200", "  \x1fa" + "x" * n)])) for n in (300, MAX_RECORD_BYTES)
    )
    items = read(reader, "\r\n".join([small] * 1500 + [huge, small]))
    assert [n for n, item in enumerate(items) if isinstance(item, Rejection)] == [1500]
    assert items[-1].place.line == 1 + 1501 * (small.count("\n") + 1)


@pytest.mark.parametrize(
    ("written", "title"), [("A & B", "A & B"), ("a\x0bb", "a b"), ("1 < 2", "1 < 2"), ("&eacute;", "é"), ("&e;", "&e;")]
)
def test_xml_is_mended_and_resolves_no_entity(written, title):
    items = read(marcxml, f'<!DOCTYPE c [<!ENTITY e "resolved">]><collection>{xml(1, written)}</collection>')
    assert shown(items) == [f"0011|200  ‡a{title}"]
    assert items[0].repairs


def test_xml_envelopes():
    escaped = xml(1, "é &amp; b").replace("&", "&amp;").replace("<", "&lt;")
    assert shown(read(marcxml, f"<s:record><s:recordData>{escaped}</s:recordData></s:record>")) == ["0011|200  ‡aé & b"]
    oai = f'<OAI-PMH><record><header status="deleted"/></record><!-- {xml(0, "No")} --><record><metadata>{xml(1, "A")}</metadata></record></OAI-PMH>'
    assert shown(read(marcxml, oai)) == ["0011|200  ‡aA"]


def test_xml_truncated_and_wrongly_declared():
    cut = xml(2, "B")[:-30]
    first, last = read(
        marcxml, f'<?xml version="1.0" encoding="UTF-8"?>{xml(1, "Été à Alger")}\n{cut}'.encode("cp1252")
    )
    assert shown([first]) == ["0011|200  ‡aÉté à Alger"]
    assert (last.id, last.place.line, last.data) == ("2", 2, cut.encode())


def test_to_element_drops_forbidden_characters():
    assert "".join(marcxml.to_element(MarcRecord(LABEL, [("200", "\x1faa\x00b")]), None)[1].itertext()) == "ab"


def test_json_array_with_a_wrong_member():
    record = {"leader": LABEL, "fields": [{"001": "a"}]}
    assert shown(read(marcjson, json.dumps([record, {"title": "x"}, record], indent=1))) == ["001a", None, "001a"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("200 1 $aA", ["2001 ‡aA"]),
        ("100 ## $a        d1999    FRE\n105 ## $a    ab", ["100  ‡a        d1999    FRE|105  ‡a    ab"]),
        ("700  1$aA", ["700 1‡aA"]),
        ("200\t1#\xa0‡a A $b ǂf B", ["2001 ‡aA $b‡fB"]),
        ("200 $a The $20 bill\n\n$f Me", ["200  ‡aThe $20 bill‡fMe"]),
        ("010 ## $a1$d$20.00\n700 #1 $aA $4070", ["010  ‡a1‡d$20.00|700 1‡aA‡4070"]),
        ("330 ## $aIn\n250 pages", ["330  ‡aIn 250 pages"]),
        ("=008  \\\\a\n=245  1\\$aCaf{acute}e {dollar}5", ["008  a|2451 ‡aCafé $5"]),
        ("001 a\n200 $aA\n001 b\n200 $aB", ["001a|200  ‡aA", "001b|200  ‡aB"]),
        ("101 $afre\n\n200 $aA\n\n700 $aX\n\n\n\n200 $aB", ["101  ‡afre|200  ‡aA|700  ‡aX", "200  ‡aB"]),
        ("\n\n200 $aA\n\n200 $aB", ["200  ‡aA", "200  ‡aB"]),
        ("200 $aA\n\nA remark\n\n200 $aB", ["200  ‡aA", None, "200  ‡aB"]),
        (
            "200 $a A\n1200 $a B\n$f C\n1 700 $a D\n\n2200 $a E",
            ["200  ‡aA|464 1‡1200  ‡aB‡fC‡1700  ‡aD|464 1‡1200  ‡aE"],
        ),
    ],
)
def test_typed_lines(text, expected):
    assert shown(read(linemode, text)) == expected


def test_a_line_not_understood_is_reported():
    assert read(linemode, "001 a\nwhat\n200 $aA")[0].repairs == (notice("not_a_field", line=2, text="what"),)


def test_json_padding_is_dropped():
    assert shown(read(marcjson, json.dumps({"fields": [{"001": "a\x00"}]}))) == ["001a"]
