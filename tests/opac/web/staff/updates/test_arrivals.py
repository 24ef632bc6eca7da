"""Which dropped files are ready, on a clock that the test turns."""

import os
import sys
import time

import pytest

from opac.web.staff.updates.arrivals import Arrivals


class Trays:
    def __init__(self, folder):
        self.folder, self.arrivals, self.now = folder, Arrivals(folder, 15), 0

    def drop(self, name, text="001 a", written=None):
        time.sleep(0.012)  # The system dates files to a hundredth of a second at worst.
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a") as stream:
            stream.write(text)
        if written:
            os.utime(path, (written, written))
        return path

    def ready_after(self, seconds):
        self.arrivals.ready(self.now)
        self.now += seconds
        return [one.path.relative_to(self.folder).as_posix() for one in self.arrivals.ready(self.now)]

    def taken_in_turn(self):
        turns = []
        while ready := self.ready_after(15):
            turns.append(ready)
            for name in ready:
                (self.folder / name).unlink()
        return turns


@pytest.fixture
def trays(tmp_path):
    return Trays(tmp_path)


def test_a_file_is_ready_once_it_has_stopped_growing_however_old_its_date(trays):
    trays.drop("changes/a.mrc", written=1000)
    assert trays.ready_after(14) == []
    trays.drop("changes/a.mrc", written=1000)
    assert trays.ready_after(14) == []
    assert trays.ready_after(1) == ["changes/a.mrc"]


@pytest.mark.parametrize("name", ["a.mrc.part", "A.FILEPART", ".a.mrc.Xy12zQ", ".~tmp~/a.mrc", "~$a.xlsx", "a.md5"])
@pytest.mark.parametrize("tray", ["full", "changes"])
def test_temporary_and_hidden_names_are_left_alone(trays, tray, name):
    trays.drop(f"{tray}/{name}")
    assert trays.ready_after(10_000) == []
    trays.drop(f"{tray}/b.mrc")
    assert trays.ready_after(15) == [f"{tray}/b.mrc"]


def test_an_export_in_several_files_waits_for_the_last(trays):
    trays.drop("full/part10.mrc", written=1000)
    coming = trays.drop("full/night/.part2.mrc.Xy12zQ")
    assert trays.ready_after(20) == []
    os.utime(coming, (1000, 1000))
    coming.rename(trays.folder / "full/part2.mrc")
    trays.drop("full/night/extra.mrc")
    assert trays.ready_after(15) == ["full/part2.mrc", "full/part10.mrc", "full/night/extra.mrc"]


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux tells")
def test_a_stalled_transfer_is_waited_for_while_its_file_is_open(trays):
    with trays.drop("full/a.mrc").open("a"):
        assert trays.ready_after(600) == []
    assert trays.ready_after(1) == ["full/a.mrc"]


def test_changes_keep_their_order_and_their_side_of_a_full_export(trays):
    trays.drop("changes/z.mrc")
    trays.drop("deletions/a.csv")
    trays.drop("full/all.mrc")
    assert trays.ready_after(1) == []
    trays.drop("changes/meanwhile.mrc")
    trays.drop("full/all.mrc")
    assert trays.taken_in_turn() == [
        ["changes/z.mrc"],
        ["deletions/a.csv"],
        ["full/all.mrc"],
        ["changes/meanwhile.mrc"],
    ]
