"""The real recognition, on pages that the tests draw."""

import json
import os
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image, ImageOps

from indexer.contents.pictures import recognise, recognition
from indexer.contents.pictures.models import find_text
from tests.pictures import photograph, printed_page

ROWS = [
    ("Préface de l'éditeur", "7"),
    ("Été à la forêt, Noël où ça gèle", "11"),
    ("  Le cœur des volcans", "25"),
    ("  Les nuées ardentes", "148"),
    ("À propos d'une île", "203"),
]
LONG = [(f"{'  ' * (number % 3 > 0)}Les nuées ardentes du volcan", str(100 + 7 * number)) for number in range(12)]


def read(folder, *pictures):
    paths = [folder / f"page-{number}.png" for number in range(len(pictures))]
    for picture, path in zip(pictures, paths, strict=True):
        picture.save(path)
    return recognise(paths)


def rows_of(lines):
    """The lines whose middles are level with each other, from left to right."""
    rows = []
    for line in lines:
        if rows and abs(line.top + line.bottom - rows[-1][0].top - rows[-1][0].bottom) < (line.bottom - line.top) / 2:
            rows[-1].append(line)
        else:
            rows.append([line])
    return [sorted(row, key=lambda line: line.left) for row in rows]


def texts(lines):
    return [" ".join(line.text for line in row).replace("’", "'") for row in rows_of(lines)]


def printed(rows):
    return [f"{title} {page}".strip() for title, page in rows]


@pytest.mark.parametrize("tilt", [4, -15, 88, 183, 272])
def test_a_photo_is_read_with_its_accents_and_no_leaders_however_it_lies(tmp_path, tilt):
    lines = read(tmp_path, photograph(printed_page(ROWS), tilt))
    assert texts(lines) == printed(ROWS)
    assert all(0.8 < line.confidence <= 1 for line in lines)
    indents = [row[0].left - lines[0].left for row in rows_of(lines)]
    assert np.array(indents) - indents[0] == pytest.approx([0, 0, 40, 40, 0], abs=5)


def test_pages_stay_on_their_rows_when_the_paper_curves(tmp_path):
    page = np.asarray(ImageOps.expand(printed_page(LONG), 40, 255))
    down, across = np.indices(page.shape, dtype=np.float32)
    curved = cv2.remap(page, across, down + 70 * (across / page.shape[1]) ** 3, cv2.INTER_CUBIC, borderValue=255)
    assert texts(read(tmp_path, photograph(Image.fromarray(curved), 0))) == printed(LONG)


def test_a_margin_seen_at_an_angle_does_not_pass_for_indentation(tmp_path):
    page = printed_page(LONG)
    width, height = page.size
    corners = (-60, 0, 0, height, width, height, width + 60, 0)
    seen = page.transform(page.size, Image.Transform.QUAD, corners, Image.Resampling.BICUBIC, fillcolor=255)
    lefts = np.array([row[0].left for row in rows_of(read(tmp_path, seen))])
    assert lefts - lefts[0] == pytest.approx([0, 38, 38] * 4, abs=6)


@pytest.mark.parametrize("found_as_a_column", [False, True])
def test_lone_digits_are_read_when_the_model_misses_them(tmp_path, monkeypatch, found_as_a_column):
    """It does on blurred photos, but not reliably: here its boxes are spoilt as it spoils them."""

    def find_badly(sheet, scale):
        boxes = find_text(sheet, scale)
        is_digit = boxes[:, 0, 0] > sheet.shape[1] * 0.8
        (left, top), (right, bottom) = boxes[is_digit].min(axis=(0, 1)), boxes[is_digit].max(axis=(0, 1))
        column = np.float32([[(left, top), (right, top), (right, bottom), (left, bottom)]])
        return np.concatenate([boxes[~is_digit], column]) if found_as_a_column else boxes[~is_digit]

    monkeypatch.setattr(recognition, "find_text", find_badly)
    rows = [("Les nuées ardentes", digit) for digit in "1578"]
    assert texts(read(tmp_path, printed_page(rows))) == printed(rows)


def test_a_wide_gap_parts_a_line_and_dots_that_are_no_leaders_stay(tmp_path):
    rows = [("1.2.3.4.    Demain, peut-être...", ""), ("PRÉFACE    12", "")]
    lines = read(tmp_path, printed_page(rows))
    assert [[line.text for line in row] for row in rows_of(lines)] == [
        ["1.2.3.4.", "Demain, peut-être..."],
        ["PRÉFACE", "12"],
    ]


def test_light_letters_on_a_dark_ground_are_read(tmp_path):
    assert texts(read(tmp_path, ImageOps.invert(printed_page(ROWS, leaders=False)))) == printed(ROWS)


def test_pictures_and_the_pages_of_a_scanned_pdf_are_sheets_in_order(tmp_path):
    first, second, third = (printed_page([row]) for row in ROWS[:3])
    first.save(tmp_path / "scan.pdf", save_all=True, append_images=[second])
    third.save(tmp_path / "last.jpg")
    lines = recognise([tmp_path / "scan.pdf", tmp_path / "last.jpg"])
    assert [texts([line for line in lines if line.sheet == sheet]) for sheet in range(3)] == [
        [text] for text in printed(ROWS[:3])
    ]


@pytest.mark.parametrize("size", [(600, 400), (1, 1), (9000, 2), (2, 9000)])
def test_a_blank_picture_has_no_lines(tmp_path, size):
    assert read(tmp_path, Image.new("L", size, 230)) == []


OFFLINE = """
import json, os, pathlib, sys

reached = []
def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto"):
        reached.append(event)
        raise OSError("no network")
sys.addaudithook(refuse)

from indexer.contents import pictures
assert not {"cv2", "onnxruntime", "PIL", "rapidocr"} & set(sys.modules), "loaded before they are needed"
print(json.dumps([line.text for line in pictures.recognise([pathlib.Path(sys.argv[1])])]))
assert not reached, reached
# Telemetry is native code, which the hook cannot see. Its first act is to write an id for the machine.
assert not list(pathlib.Path(os.environ["HOME"]).iterdir()), "something was written in the home folder"
"""


def test_recognition_downloads_nothing_and_reports_nothing(tmp_path):
    printed_page([("Les nuées ardentes", "14")]).save(tmp_path / "page.png")
    (tmp_path / "home").mkdir()
    unset = ("CI", "XDG_CACHE_HOME", "ORT_DISABLE_TELEMETRY")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    done = subprocess.run(
        [sys.executable, "-c", OFFLINE, tmp_path / "page.png"],
        env=environment | {"HOME": str(tmp_path / "home")},
        cwd=Path(__file__).parents[4],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert sorted(json.loads(done.stdout)) == ["14", "Les nuées ardentes"]
