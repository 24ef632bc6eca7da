import io
import random
import tracemalloc

import pymarc
import pytest

from indexer.files import limits
from indexer.marc import iso2709
from indexer.marc.reading import Rejection
from indexer.marc.record import MarcRecord
from tests.indexer.marc.binary import binary, made_up, packed, read

RECORDS = [made_up(seed) for seed in range(3)]
ONE, TWO, THREE = map(binary, RECORDS)
LABEL = "00000nam  2200000   450 "


def damage(data, chance):
    at, noise = chance.randrange(len(data)), chance.randbytes(chance.randint(1, 30))
    mark = chance.choice([b"\x1d", b"\x1e", b"\x1f", b"9"])
    return chance.choice(
        [
            data[:at],
            data[at:],
            data[:at] + data[at + len(noise) :],
            data[:at] + noise + data[at:],
            data[:at] + noise + data[at + len(noise) :],
            data[:at] + mark + data[at + 1 :],
            data[:-1] + noise,
        ]
    )


def test_a_damaged_record_never_costs_its_neighbours():
    for seed in range(3000):
        middle = damage(TWO, random.Random(seed))
        first, *between, last = read(ONE + middle + THREE)
        assert packed([first, last]) == [RECORDS[0], RECORDS[2]], seed
        assert between or len(middle) < 3, seed


@pytest.mark.parametrize("padding", [b"\n", b"\r\n", b"\0" * 900, b"   ", b"\xef\xbb\xbf", b"\x1d", b"\x1a"])
def test_padding_is_passed_over_in_silence(padding):
    items = read(padding.join([b"", ONE, TWO, THREE, b""]))
    assert [(item.record.packed, item.repairs) for item in items] == [(fields, ()) for fields in RECORDS]
    assert items[1].place.byte == 2 * len(padding) + len(ONE)


@pytest.mark.parametrize("in_characters", [False, True])
def test_data_in_another_order_than_the_directory(in_characters):
    for seed in range(50):
        fields = made_up(seed)
        order = random.Random(seed).sample(range(len(fields)), len(fields))
        assert packed(read(binary(fields, order=order, in_characters=in_characters))) == [fields]


def test_swapped_fields_of_one_length():
    fields = [("001", "1"), ("200", "1 \x1faone"), ("300", "  \x1fatwo")]
    assert packed(read(binary(fields, order=[0, 2, 1]))) == [fields]


def test_lengths_in_characters_warn_once():
    items = read(b"".join(binary(fields, in_characters=True) for fields in RECORDS))
    assert packed(items) == RECORDS
    assert [len(item.repairs) for item in items] == [1, 0, 0]


@pytest.mark.parametrize(
    "data",
    [
        b"00001" + TWO[5:],
        b"     " + TWO[5:],
        TWO[:21] + TWO[24:],
        TWO[:27] + b"0099" + TWO[31:],
        TWO[:27] + b"????" + TWO[31:],
        TWO[:-2] + b"\x1d",
        TWO[:-1],
        TWO[:-1] + b"?",
        TWO.replace(b"r1\x1e", b"r1 "),
        b"\r\n".join(TWO[at : at + 80] for at in range(0, len(TWO), 80)),
    ],
    ids=range(10),
)
def test_recovered_whole(data):
    items = read(ONE + data + THREE)
    assert [item.record.packed for item in items] == RECORDS
    assert items[1].record.label[5:8] == "nam"


def test_a_long_file_without_any_record_terminator():
    items = read((ONE + TWO + THREE).replace(b"\x1d", b"") * 700)
    assert [item.record.packed for item in items] == RECORDS * 700
    assert sum(len(item.repairs) for item in items) == 1


@pytest.mark.parametrize("cut", [2, 9, len(TWO) // 2])
def test_a_truncated_last_record_is_rejected_with_its_bytes(cut):
    _first, last = read(ONE + TWO[:-cut])
    assert (last.place.number, last.place.byte, last.id) == (2, len(ONE), "r1")
    assert last.data == TWO[:-cut] + b"\x1d"


@pytest.mark.parametrize(
    ("data", "mended"),
    [
        ("\x1faT", "  \x1faT"),
        ("1\x1faT", "1 \x1faT"),
        ("1  \x1faT", "1 \x1faT"),
        ("1#\x1faT", "1 \x1faT"),
        ("1 Titre", "1 \x1faTitre"),
        ("Titre\x1feS", "  \x1faTitre\x1feS"),
        ("1 \x1fAT\x1féU", "1 \x1fAT\x1féU"),
    ],
)
def test_odd_indicators_and_codes(data, mended):
    assert read(binary([("001", "1"), ("200", data)]))[0].record.first("200") == mended


@pytest.mark.parametrize(
    "notes", [[], ["é" * 6_000], ["é" * 2_000] * 40, ["x" * 200_000, "é"], ["n"] * 9_000], ids=range(5)
)
def test_what_is_written_is_read_back_whole(notes):
    fields = [*RECORDS[0], *(("300", f"  \x1fa{place}{note}") for place, note in enumerate(notes))]
    items = read(iso2709.write(MarcRecord(LABEL, fields)) + ONE)
    assert [(item.record.packed, item.repairs) for item in items] == [(fields, ()), (RECORDS[0], ())]


def test_oversized_numbers_written_with_more_digits():
    fields = [*RECORDS[0], ("300", "  \x1fa" + "x" * 120_000), ("700", " 1\x1faZ")]
    (item,) = read(binary(fields))
    assert (item.record.packed, item.record.label[5:8]) == (fields, "nam")


def test_pymarc_reads_what_is_written():
    fields = [("001", "1"), ("008", "x" * 40), ("245", "10\x1faÉté\x1dchaud")]
    assert pymarc.Record(iso2709.write(MarcRecord(" " * 24, fields)))["245"]["a"] == "Été chaud"


@pytest.mark.parametrize("end", [b"\x1e\x1d", b""])
def test_a_record_past_the_limit_is_rejected_once(monkeypatch, end):
    monkeypatch.setattr(limits, "MAX_RECORD_BYTES", 1 << 20)
    first, large, last = read(ONE + TWO[:-2] + b"x" * (4 << 20) + end + THREE)
    assert isinstance(large, Rejection)
    assert large.id == "r1"
    assert packed([first, last]) == [RECORDS[0], RECORDS[2]]


def test_memory_does_not_grow_with_the_file():
    record = binary([("001", "1"), ("200", "1 \x1fa" + "é" * 2_000)])

    def peak(count):
        stream = io.BytesIO(record * count)
        tracemalloc.start()
        try:
            assert sum(1 for _item in iso2709.read(stream, "f")) == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(5_000) < 1.2 * peak(500)
