"""Each compiled loop gives what its Python definition gives, and the product needs none of them."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexer import compiled
from indexer.engine.arrays import blocks, columns, decoding, merging, numbering, scored, strings
from indexer.engine.arrays.pack import offsets_of
from indexer.mapping import cleaning
from indexer.marc import iso2709, record
from indexer.text import keys, words

ROOT = Path(__file__).parents[2]
needs_loops = pytest.mark.skipif(not compiled.LOOPS and not os.environ.get("CI"), reason="the loops are not compiled")
thorough = settings(max_examples=400)


def spelt(*pieces, most=14):
    return st.lists(st.sampled_from(pieces), max_size=most).map("".join)


prose = spelt(*"aBz09 .._-+#", "U.S.", "é", "x" * 63, "long words " * 12, "1234567", "\x1f")
fields = spelt(*"ab  <#\x1f\x1f\x1f", "#NSB#", "<<a>>", "é", "e\u0301", "\xad", "\xa0", "’", "\t", "\x9c", "ж")
names = spelt(*"ab", "é", "abcdefgh", most=3)
documents = st.sets(st.integers(0, 199)).map(lambda docs: np.array(sorted(docs), np.int64))


def plain(value):
    if isinstance(value, np.ndarray):
        return value.dtype.kind, value.tolist()
    return list(map(plain, value)) if isinstance(value, list | tuple) else value


def agree(twin, *arguments):
    definition = compiled.DEFINITIONS[twin.__name__]
    assert twin is not definition
    assert plain(twin(*arguments)) == plain(definition(*arguments))


@needs_loops
@thorough
@given(st.lists(prose, min_size=1, max_size=3), st.lists(st.sampled_from(["", "a", "us", "z0", "e"]), max_size=2))
def test_words_and_keys(texts, pieces):
    agree(words.words, texts[0])
    agree(keys.filing_key, texts[0])
    agree(words.words_holding, texts, tuple(pieces))


@needs_loops
@thorough
@given(spelt(*" ,.é9", "etc", "Calif", "Bros", "A", "Histoire", most=5), st.booleans())
def test_closing_punctuation(text, full_stop):
    agree(cleaning.trimmed, text, full_stop)


@pytest.mark.parametrize("kind", [words.Memo, compiled.DEFINITIONS["Memo"]])
def test_a_memo_computes_once_and_forgets_when_full(kind):
    asked = []
    memo = kind[str, None](asked.append, 2)
    for key in "abaca":
        assert memo[key] is None
    assert asked == list("abca")


@needs_loops
@thorough
@given(fields, st.booleans())
def test_subfields(data, keep_marks):
    agree(cleaning.split, data, keep_marks)
    for twin in (cleaning.coded, cleaning.texts, record.tagged):
        agree(twin, cleaning.split(data), "a#")


@given(fields | prose)
def test_a_field_has_text_if_it_has_a_subfield(data):
    assert cleaning.has_text(data) == bool(cleaning.split(data))


tags = st.sampled_from(["001", "065", "245", "309", "FMT", "é45", "24", ""])


@needs_loops
@given(st.lists(st.tuples(tags, prose)), st.sets(tags))
def test_fields_by_tag(packed, wanted):
    for container in (wanted, dict.fromkeys(wanted), sorted(wanted)):
        agree(record.tagged, packed, container)


@needs_loops
@given(spelt("\x1d", "\x1e", "a", "\0"))
def test_cutting_at_terminators(block):
    agree(iso2709.cut_at_terminators, block.encode())


@needs_loops
@thorough
@given(st.lists(st.tuples(st.sampled_from(["001", "245", "ITM"]), fields.map("1 ".__add__)), max_size=5), st.data())
def test_a_record_sound_or_not(packed, data):
    chunk = bytearray(iso2709.write(record.MarcRecord(" " * 24, packed))[:-1])
    for _ in range(data.draw(st.integers(0, 2))):
        chunk[data.draw(st.integers(0, len(chunk) - 1))] = data.draw(st.sampled_from(b"09X\x1e\x1f"))
    agree(iso2709.listed_fields, chunk.decode(errors="replace"), bytes(chunk))


@needs_loops
@given(
    st.lists(st.dictionaries(st.just("a"), st.lists(prose | names, max_size=4)), max_size=20),
    st.sampled_from([3, 1000]),
)
def test_numbering(batch, most):
    def outcome(numbers):
        analysed = [numbers.of_words(batch, "a", analyse, most) for analyse in (words.words, words.accented_words)]
        return plain([analysed, numbers.of_values(batch, "a"), numbers.ranked()])

    assert outcome(numbering.Numbering()) == outcome(compiled.DEFINITIONS["Numbering"]())


@needs_loops
@given(st.lists(st.sets(st.tuples(names, st.sampled_from(["", "\x01A", "\x01a", "\x01é"]))), max_size=3), names)
def test_merging_and_bisecting(held, key):
    lists = [sorted("".join(pair).encode() for pair in pairs) for pairs in held]
    agree(merging.distinct_keys, [np.frombuffer(b"\xff".join([*one, b""]), np.uint8) for one in lists], min)
    for values, kind in zip(lists, (np.int32, np.int64), strict=False):
        given = np.frombuffer(b"".join(values), np.uint8), offsets_of(list(map(len, values))).astype(kind)
        for bisector in (strings.Bisector, compiled.DEFINITIONS["Bisector"]):
            assert bisector(*given).position(key.encode()) == sum(value < key.encode() for value in values)


@needs_loops
@thorough
@given(documents, documents, st.integers(-3, 3), st.integers(0, 4), st.booleans())
def test_sets(one, other, low, width, best):
    for spread in (1, 1000):
        agree(scored.common, one * spread, other * spread)
    for twin in (scored.intersection, scored.raised):
        agree(twin, one, one / 7, other, other / 3)
    agree(scored.owners, one, offsets_of([*(other % 3), 200]).astype(np.int32))
    agree(scored.near, one, other, low, low + width)
    docs = np.concatenate([one, other])
    agree(scored.combined, docs, np.arange(len(docs)) % 7 - 2.0, 200, best)


@needs_loops
@given(st.integers(0, 99), st.sampled_from([0, 2, 20]), st.sampled_from([0, 1, 10, 500]), st.sampled_from([0.01, 0.9]))
def test_facets(seed, most, limit, share):
    rng = np.random.default_rng(seed)

    def layer(size, most, values):
        starts = offsets_of(rng.integers(0, most + 1, size)).astype(np.int32) if most else None
        places = np.sort(rng.choice(300, values, replace=False)).astype(np.int32) if values < 300 else None
        return rng.integers(0, values, starts[-1] if most else size).astype(np.int32), starts, places

    for layers in ([layer(3000, most, 300)], [layer(2900, most, 280), layer(100, rng.integers(3), 40)]):
        agree(columns.commonest_held, layers, (rng.random(3000) < share).nonzero()[0], 300, limit)


@needs_loops
@given(st.integers(0, 999))
def test_postings(seed):
    rng, posted = np.random.default_rng(seed), []
    for field in range(3):
        pairs = np.unique(rng.integers(0, 100, (rng.integers(1, 150), 2)), axis=0)
        found = blocks.encode(np.zeros(len(pairs), np.int64), pairs[:, 0], pairs[:, 1] * 700)
        count = int(found.counts[0])
        data = blocks.inflated(found.data[blocks.HEAD_SIZE :], count, True)
        posted.append((data, count, int(rng.choice([0, 100])), field, int(rng.integers(-1, 2)), 0.6))
    counting = posted, rng.random(200) < 0.8, rng.choice([-1, 1], 200).astype(np.int8)
    agree(decoding.count_postings, *counting)
    agree(decoding.occurrences, *counting)
    for layers in (1, 2):
        lengths = list(rng.integers(1, 9, (layers, 3, 200 // layers)).astype(np.uint16))
        agree(decoding.weighted_frequencies, *counting, rng.random(3), lengths, rng.random(3), 0.25)
        found = decoding.occurrences(*counting)
        agree(decoding.weighted_occurrences, found, 200, rng.random(3), lengths, rng.random(3), 0.25)
    with pytest.raises(ValueError, match="cut short"):
        decoding.occurrences([(data[:-9], *posted[-1][1:])], *counting[1:])


def test_the_engine_passes_its_tests_with_nothing_compiled():
    tests = ["tests/indexer/engine/test_against_whoosh.py", "tests/indexer/marc/test_iso2709.py"]
    plain_python = os.environ | {"SOMMAIRE_COMPILED": "no"}
    check = "from indexer import compiled; assert compiled.LOOPS is None"
    for command in (["-c", check], ["-m", "pytest", "-qx", *tests]):
        run = subprocess.run([sys.executable, *command], cwd=ROOT, env=plain_python, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr


@needs_loops
def test_loops_built_from_other_sources_are_not_used(monkeypatch):
    assert compiled._load() is compiled.LOOPS
    monkeypatch.setattr(compiled, "source_sum", lambda: 0)
    assert compiled._load() is None
