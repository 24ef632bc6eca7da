import io
import random
import tarfile

import pytest

from indexer.support.errors import InputError
from indexer.vocabulary.dumps import dump_credit
from indexer.vocabulary.files import read_vocabulary
from indexer.vocabulary.model import Concept

SKOS, ARK = "http://www.w3.org/2004/02/skos/core#", "http://data.bnf.fr/ark:/12148/cb"
FILES = {
    "LICENCE.txt": "Licence Ouverte",
    "._a.nt": "\0\5",
    "a.nt": f'<{ARK}1> <{SKOS}prefLabel> "Chats"@fr .\n<{ARK}1> <{SKOS}broader> <{ARK}2> .\n',
    "b.n3": f'\ufeff@prefix skos: <{SKOS}> .\n<{ARK}2> skos:prefLabel "Félins"@fr ; = <http://example.org/2> .',
    "c.xml": f'<?xml version="1.0" encoding="utf-8"?>\n<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:s="{SKOS}">'
    f'<rdf:Description rdf:about="{ARK}1"><s:altLabel xml:lang="fr">Matous</s:altLabel></rdf:Description></rdf:RDF>',
}


def dump(folder, files):
    with tarfile.open(path := folder / "dump.tar.gz", "w:gz") as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(f"rameau/{name}")
            member.size, member.mtime = len(text.encode()), 1_600_000_000
            archive.addfile(member, io.BytesIO(text.encode()))
    return path


def read(path):
    return list(read_vocabulary(path, lambda _path: ["left to MARC"]))


def test_a_concept_is_gathered_from_files_of_every_syntax(tmp_path):
    cats, felines, problem = read(path := dump(tmp_path, FILES))
    assert (cats.label, cats.variants, cats.broader) == ("Chats", ["Matous"], ["Félins"])
    assert felines.numbers == [f"{ARK}2", "http://example.org/2"]
    assert "LICENCE.txt" in str(problem.message)
    assert dump_credit(path).endswith("Licence Ouverte, 2020-09-13")


def test_other_archives_are_not_claimed(tmp_path):
    assert read(dump(tmp_path, {"a.xml": "<collection/>"})) == ["left to MARC"]
    assert dump_credit(dump(tmp_path, {"a.nt": FILES["a.nt"].replace("bnf.fr", "example.org")})) == ""


def test_an_error_names_the_file_and_the_line(tmp_path):
    with pytest.raises(InputError, match=r"d\.nt', line 3"):
        read(dump(tmp_path, FILES | {"d.nt": FILES["a.nt"] + "oops ."}))


def test_a_cut_or_damaged_download_never_gives_part_of_the_vocabulary(tmp_path):
    path, chance = dump(tmp_path, FILES), random.Random(1)
    whole, expected = path.read_bytes(), read(path)
    assert isinstance(expected[0], Concept)
    for at in chance.sample(range(len(whole)), 60):
        for data in (whole[: max(at, 2)], whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :]):
            path.write_bytes(data)
            try:
                found = read(path)
            except InputError:
                continue
            assert found in (expected, ["left to MARC"])
