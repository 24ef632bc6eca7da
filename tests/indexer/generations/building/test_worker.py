"""Records are mapped in batches, and each is still described, and blamed, by itself."""

import pytest

from indexer.generations.changes.rebuild import rebuild
from indexer.mapping import describe, titles
from indexer.mapping.profile import load_profiles
from indexer.settings.model import load_settings
from indexer.source import Source
from indexer.support.errors import InputError


def test_a_batch_gives_what_each_record_gives_alone():
    profile = load_profiles({})["marc21"]
    fields = [
        ("651", " 0\x1faFrance."),
        ("245", "10\x1faLes mousses."),
        ("650", " 0\x1faMosses."),
        ("100", "1 \x1f6880-01\x1faTolstoï, Léon."),
        ("880", "1 \x1f6100-01\x1faТолстой, Лев."),
        ("600", "10\x1faLinné, Carl von."),
    ]
    sources = [Source(f"r{turn}", "marc21", " " * 24, fields[turn:] + fields[:turn]) for turn in range(len(fields))]
    together = describe.Mapper(profile).describe_all(sources)
    assert together == [describe.describe(source, profile) for source in sources]
    assert [heading.text for heading in together[0].subjects] == ["France", "Mosses", "Linné, Carl von"]


def test_the_record_that_cannot_be_mapped_is_named(tmp_path, monkeypatch):
    def fussy_title(sheet, field):
        if field.first("a") == "Jardin 2":
            raise ValueError
        titles.title(sheet, field)

    monkeypatch.setitem(describe.ROLES, "title", fussy_title)
    (export := tmp_path / "all.txt").write_text("".join(f"001 r{n}\n200 1# $aJardin {n}\n\n" for n in range(4)))
    with pytest.raises(InputError, match=r"\br2\b"):
        rebuild(tmp_path / "catalogue", [export], load_settings())
