import bz2
import gzip
import io
import json
import lzma
import random
import tarfile
import zipfile

import pytest
from click.testing import CliRunner

from indexer.files import limits
from indexer.marc.files import read_records
from indexer.marc.reading import ReadOptions, Rejection
from indexer.support.errors import InputError
from indexer.support.i18n import speaking
from opac.cli.build import index
from tests.indexer.marc.binary import binary, made_up, packed

RECORDS = [made_up(seed) for seed in range(400)]
DATA = b"".join(map(binary, RECORDS))


def zipped(data, name="a.mrc"):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
        archive.writestr("__MACOSX/._a", b"\0\5")
    return buffer.getvalue()


def tarred(data):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        entry = tarfile.TarInfo("./a.mrc")
        entry.size = len(data)
        archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


@pytest.fixture
def read(tmp_path):
    def run(data, options=None):
        (tmp_path / "export").write_bytes(data)
        with speaking("en"):
            return list(read_records(tmp_path / "export", options))

    return run


@pytest.mark.parametrize(
    "pack",
    [bytes, gzip.compress, bz2.compress, lzma.compress, zipped, tarred, lambda d: gzip.compress(zipped(tarred(d)))],
)
def test_archives_are_known_by_their_content(read, pack):
    assert [item.record.packed for item in read(pack(DATA))] == RECORDS


@pytest.mark.parametrize("pack", [gzip.compress, tarred])
def test_a_cut_archive_gives_what_it_holds_and_says_so(read, pack):
    items = read(pack(DATA)[:-2000])
    assert packed(items)[:200] == RECORDS[:200]
    assert "cut short" in str(items[-1].cause)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped, tarred])
def test_a_damaged_archive_never_crashes(read, pack):
    for seed in range(60):
        chance, data = random.Random(seed), bytearray(pack(DATA[:3000]))
        data[chance.choice([chance.randrange(len(data)), -chance.randrange(1, 150)])] ^= chance.randrange(1, 256)
        try:
            outcome = read(bytes(data))
        except InputError as error:
            outcome = "export" in str(error)
        assert outcome


def test_a_folder_is_read_in_order_and_a_stray_file_is_reported(tmp_path):
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "2.gz").write_bytes(gzip.compress(binary(RECORDS[1])))
    (tmp_path / "a.mrc").write_bytes(binary(RECORDS[0]))
    (tmp_path / "a.pdf").write_bytes(b"%PDF-1.4")
    (tmp_path / ".DS_Store").write_bytes(b"\0")
    items = list(read_records(tmp_path))
    assert packed(items) == RECORDS[:2]
    assert [item.place.file for item in items if isinstance(item, Rejection)] == [str(tmp_path / "a.pdf")]


@pytest.mark.parametrize(
    ("data", "explanation"),
    [
        (b"", "empty"),
        (gzip.compress(b"\n"), "empty"),
        (b"%PDF-1.7\n", "PDF"),
        (zipped(b"<Types/>", "[Content_Types].xml"), "spreadsheet"),
        (b"\n<!DOCTYPE html><html><p>404", "web page"),
        (b"ville;pays\nLille;France\n", "CSV"),
        (b"Bonjour.\n", "not MARC"),
        (random.Random(1).randbytes(70_000), "not MARC"),
        (zipped(DATA)[:500], "cut short"),
    ],
    ids=range(9),
)
def test_what_is_not_marc_is_explained_in_one_line(read, data, explanation):
    with pytest.raises(InputError, match=f"^[^\n]*export: [^\n]*{explanation}[^\n]*$"):
        read(data)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_text_containers_are_known_in_any_encoding(read, encoding):
    field = '<datafield tag="200" ind1="1" ind2=" "><subfield code="a">Été</subfield></datafield>'
    document = '{"fields": [{"200": {"ind1": "1", "ind2": " ", "subfields": [{"a": "Été"}]}}]}'
    for text in ("200 1# $aÉté\r\n", f"<record>{field}</record>", document):
        assert packed(read(text.encode(encoding))) == [[("200", "1 \x1faÉté")]]


def test_a_given_container_is_obeyed(read):
    assert packed(read(b"%PDF-" + DATA, ReadOptions(container="iso2709"))) == RECORDS


def test_limits_on_archives(read, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_GRACE_BYTES", 1 << 20)
    with pytest.raises(InputError, match="more than the limit"):
        read(gzip.compress(DATA[:1000] + b"\0" * (9 << 20)))
    data = DATA[:1000]
    for _depth in range(limits.MAX_NESTING + 1):
        data = gzip.compress(data)
    with pytest.raises(InputError, match="nested"):
        read(data)


def test_the_command_reads_standard_input_and_obeys_its_flags(tmp_path):
    def run(*flags):
        arguments = ["-", "--index", str(tmp_path / "c"), "--json", *flags]
        return CliRunner().invoke(index, arguments, input=zipped(binary(RECORDS[0]) + binary(RECORDS[1])[:-9]))

    report = json.loads(run("--format", "iso2709", "--encoding", "UTF8", "--profile", "unimarc").stdout)
    assert (report["indexed"], report["rejected"]) == (1, 1)
    assert isinstance(run("--strict").exception, InputError)
    assert run("--encoding", "klingon").exit_code == 2
