"""The editor's text."""

import random

import pytest

from indexer.contents.model import MAX_LEVELS, Table, TableEntry
from indexer.contents.outline import doubtful_lines, from_outline, to_outline
from indexer.contents.tree import flattened, nested
from indexer.support.errors import InputError

PIECES = ["mer", "12", " ", " ", ".", "...", ".....", "/", "//", " // ", "=", "\\", "é"]


def test_any_table_comes_back_exactly():
    chance = random.Random(1)

    def words():
        return " ".join("".join(chance.choices(PIECES, k=chance.randint(0, 5))).split()) or None

    for _ in range(500):
        tables = [
            Table(
                nested((chance.randrange(4), TableEntry(words() or "x", words(), words())) for _ in range(5)), words()
            )
            for _ in range(2)
        ]
        assert from_outline(to_outline(tables)) == tables


def test_what_a_librarian_types_is_understood():
    [table] = from_outline("= Tome 2\nEt puis... rien\n\tLe magma // K. Krafft... 9\n")
    assert table == Table(
        [TableEntry("Et puis... rien", children=[TableEntry("Le magma", "9", "K. Krafft")])], "Tome 2"
    )


def test_entries_too_deep_stay_at_the_last_level():
    [table] = from_outline("\n".join(" " * depth + "titre" for depth in range(10)))
    assert [level for level, _ in flattened(table.entries)] == [*range(MAX_LEVELS), MAX_LEVELS - 1, MAX_LEVELS - 1]


def test_doubtful_lines_count_the_volumes_lines():
    assert doubtful_lines([Table([TableEntry("a"), TableEntry("b", doubtful=True)], "Tome 1")]) == [3]


def test_a_page_with_no_title_is_refused_by_its_line():
    with pytest.raises(InputError) as refusal:
        from_outline("Le magma\n..... 12")
    assert refusal.value.notice.values == {"line": 2}
