"""Compressed strings answer as a sorted list does, and a catalogue as it does without them."""

import random
from bisect import bisect_left
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexer import schema
from indexer.engine import open_store
from indexer.engine.arrays import checked, compressed, draft
from indexer.engine.arrays.checked import MappedFile, checksums
from indexer.engine.arrays.compressed import CompressedStrings, open_strings, write_compressed
from indexer.engine.arrays.pack import Pack, writing
from indexer.generations.changes.rebuild import rebuild
from indexer.generations.changes.update import update
from indexer.support.errors import Damaged
from tests.indexer.generations.changes.test_updates import SETTINGS, write

_RANDOM = random.Random(3)
KEYS = sorted({"".join(_RANDOM.choices("abé\x02", k=_RANDOM.randint(0, 9))).encode() for _ in range(9000)})
VALUES = [key + _RANDOM.choice([b"", b"\x01Label" * 30]) for key in KEYS]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("compressed") / "pack"
    with writing(path) as pack:
        write_compressed(pack, "list", iter(VALUES), VALUES)
    return path


@pytest.fixture(scope="module")
def strings(path):
    return open_strings(Pack(MappedFile(path, checksums(path))), "list")


def test_every_string_is_read_and_found_in_a_fraction_of_the_room(path, strings):
    assert path.stat().st_size < sum(map(len, VALUES)) / 3
    assert list(strings) == VALUES
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(strings.find, KEYS)) == list(range(len(KEYS)))


@given(st.text("abcé\x01\x02", max_size=8).map(str.encode))
def test_any_key_has_its_place(strings, key):
    assert strings.position(key) == bisect_left(VALUES, key)
    assert [strings[at] for at in strings.starting(key)] == [value for value in VALUES if value.startswith(key)]


def test_a_damaged_block_is_refused(path, tmp_path, monkeypatch):
    monkeypatch.setattr(checked, "BLOCK", 256)
    data = bytearray(path.read_bytes())
    data[100] ^= 1
    (tmp_path / "pack").write_bytes(data)
    strings = open_strings(Pack(MappedFile(tmp_path / "pack", checksums(path))), "list")
    assert strings.find(KEYS[-1]) == len(KEYS) - 1
    with pytest.raises(Damaged):
        strings.find(KEYS[0])


@pytest.mark.parametrize("recent_share", [0, 10], ids=["settled", "layered"])
def test_updates_give_the_columns_of_a_plain_build(tmp_path, monkeypatch, recent_share):
    rng, live, fresh = random.Random(0), tmp_path / "live", tmp_path / "fresh"

    def records(numbers):
        def name():
            return rng.choice(["Ete", "Été", "ÉTÉ"]) + f" {rng.randrange(40)}"

        return {number: f"001 r{number}\n200 1# $a{name()}\n606 ## $a{name()}$x{name()}" for number in numbers}

    first, second, third = records(range(60)), records(range(40, 70)), records(range(50, 80))
    rebuild(fresh, write(tmp_path / "all.txt", (first | second | third).values()), SETTINGS)
    monkeypatch.setattr(compressed, "COMPRESSED_FROM", 0)
    monkeypatch.setattr(compressed, "_BLOCK_BYTES", 64)
    monkeypatch.setattr(draft, "RECENT_SHARE", recent_share)
    rebuild(live, write(tmp_path / "first.txt", first.values()), SETTINGS)
    for changes in (second, third):
        update(live, write(tmp_path / "changed.txt", changes.values()), SETTINGS)
    updated, plain = (open_store(folder, SETTINGS).open() for folder in (live, fresh))
    assert isinstance(open_strings(updated.layers.settled, "column.title_entry"), CompressedStrings)
    for column in schema.COLUMNS.keys() - {"id", "epoch"}:
        assert updated.browse(column, "", 1000) == plain.browse(column, "", 1000), column
