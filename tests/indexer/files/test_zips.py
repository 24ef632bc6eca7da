"""A zip member that could not be unpacked a little at a time is refused, and is never unpacked."""

import zipfile

import pytest

from indexer.contents.epub import read_epub
from indexer.files.archives import Damage, Unpacker
from indexer.support.errors import InputError
from indexer.support.notices import notice

unbounded = pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])


@unbounded
def test_it_is_a_damage_among_the_other_members(tmp_path, method):
    with zipfile.ZipFile(path := tmp_path / "export.zip", "w") as archive:
        archive.writestr("a.mrc", bytes(1 << 16), method)
        archive.writestr("b.mrc", b"deflated", zipfile.ZIP_DEFLATED)
    refused, read = Unpacker().members(path)
    assert refused == Damage(f"{path}/a.mrc", notice("member_unreadable"))
    assert read.head == b"deflated"


@unbounded
def test_an_epub_with_one_is_refused(tmp_path, method):
    with zipfile.ZipFile(path := tmp_path / "book.epub", "w", method) as book:
        book.writestr("META-INF/container.xml", "<container/>")
    with pytest.raises(InputError):
        read_epub(path)
