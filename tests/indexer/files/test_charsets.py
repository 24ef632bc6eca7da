import shutil
import subprocess
import unicodedata

import pytest

from indexer.files.charsets import decode, undoubled
from indexer.files.library_charsets import ISO5426
from indexer.support.errors import InputError
from tests.indexer.marc.binary import FRENCH, RUSSIAN, binary, encoded, made_up, packed, read

CHARSETS = ["utf-8", "iso5426", "marc8", "cp1252", "cp1251", "twice-latin-1", "twice-cp1252"]
needs_yaz = pytest.mark.skipif(not shutil.which("yaz-iconv"), reason="needs yaz")


def yaz(data, source, target):
    return subprocess.run(["yaz-iconv", "-f", source, "-t", target], input=data, capture_output=True, check=True).stdout


def words_of(charset):
    return RUSSIAN if charset == "cp1251" else FRENCH


@pytest.mark.parametrize("charset", CHARSETS)
def test_round_trip_without_a_warning(charset):
    records = [made_up(seed, words_of(charset)) for seed in range(100)]
    items = read(b"".join(binary(fields, charset) for fields in records))
    assert packed(items) == records
    assert not any(item.repairs for item in items)


def test_each_record_of_a_file_has_its_own_character_set():
    charsets = CHARSETS * 30
    records = [made_up(seed, words_of(charset)) for seed, charset in enumerate(charsets)]
    assert packed(read(b"".join(map(binary, records, charsets)))) == records


@pytest.mark.parametrize("charset", ["iso5426", "marc8", "cp1252"])
@pytest.mark.parametrize(
    "text", [*FRENCH.split(), "L'ÉTÉ MEURTRIER", "Müller", "García Márquez", "São Paulo", "España", "côte", "une année"]
)
def test_one_word_is_enough(text, charset):
    assert decode(encoded(f"\x1fa{text} \x1e", charset)) == f"\x1fa{text} \x1e"


@needs_yaz
def test_iso5426_agrees_with_yaz():
    data = b" ".join(bytes([byte]) + b"q" for byte in ISO5426)
    assert decode(data, "ISO 5426") == unicodedata.normalize("NFC", yaz(data, "iso5426", "utf-8").decode())


@needs_yaz
@pytest.mark.parametrize("text", ["Война и мир", "H₂O et x²", "中国 文学", "שלום", "Dvořák à Łódź"])
def test_marc8_scripts_as_yaz_writes_them(text):
    assert decode(yaz(unicodedata.normalize("NFD", text).encode(), "utf-8", "marc8")) == text


@pytest.mark.parametrize(
    "text", ["«\xa0été\xa0»", "IRMÃ\xa0: MAÇÃ»", "CAFÉ®", "Âge", "à\xa0«\xa0x", "\x98Là\x9c", "È\xa0"]
)
def test_sound_text_is_not_taken_for_doubled(text):
    assert undoubled(text) == text


def test_doubled_text_among_sound_text():
    assert undoubled("«\xa0été\xa0» en aoÃ»t") == "«\xa0été\xa0» en août"


def test_a_cut_character_does_not_change_the_character_set():
    (item,) = read(binary([("001", "1"), ("200", "1 \x1faété cassé")]).replace(b"ss\xc3\xa9", b"ssx\xc3"))
    assert item.record.first("200") == "1 \x1faété cassx\ufffd"
    assert len(item.repairs) == 1


def test_a_given_encoding_is_obeyed():
    fields = [("001", "1"), ("200", "1 \x1faŁódź")]
    assert packed(read(binary(fields, "iso8859-2"), "latin2")) == [fields]
    assert decode("Ã©".encode(), "utf-8") == "Ã©"


@pytest.mark.parametrize("name", ["klingon", "hex"])
def test_an_unknown_encoding_is_named(name):
    with pytest.raises(InputError, match=name):
        decode(b"a", name)


def test_a_marc8_escape_with_a_stray_intermediate_byte_leaves_no_trace():
    assert decode(b'He\x1bp4\x1b("S\x1b(B scale') == "He⁴ scale"
