"""Which files are opened as pictures, and what is said of the others."""

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageOps

from indexer.contents import pictures
from indexer.contents.pictures import models, sheets
from indexer.support.errors import InputError
from tests.pictures import printed_page


@pytest.fixture(scope="module")
def page():
    return printed_page([("Les nuées ardentes", "14")], scale=1.5)


def assert_shows(path, page):
    (sheet,) = sheets.open_sheets([path])
    assert sheet.shape == np.shape(page)
    assert np.abs(sheet - np.asarray(page, dtype=float)).mean() < 0.6


def refusal(*paths):
    with pytest.raises(InputError) as caught:
        pictures.recognise(paths)
    return caught.value.notice.kind, str(caught.value)


@pytest.mark.parametrize(
    ("kind", "mode"), [("JPEG", "RGB"), ("JPEG", "CMYK"), ("PNG", "P"), ("WEBP", "RGB"), ("TIFF", "L")]
)
def test_a_picture_is_told_by_its_content(tmp_path, page, kind, mode):
    path = tmp_path / "upload"
    page.convert(mode).save(path, kind, **({} if kind == "TIFF" else {"quality": 95}))
    assert pictures.is_picture(path.read_bytes()[:12])
    assert_shows(path, page)


@pytest.mark.parametrize("start", [b"", b"%PDF-1.7", b"PK\x03\x04", b"II. Les volcans", b"BMW, une histoire"])
def test_other_files_are_not_pictures(start):
    assert not pictures.is_picture(start)


def test_transparent_paper_is_white(tmp_path, page):
    Image.merge("LA", (Image.new("L", page.size), ImageOps.invert(page))).save(tmp_path / "page.png")
    assert_shows(tmp_path / "page.png", page)


def test_sixteen_bits_keep_their_greys(tmp_path, page):
    Image.fromarray(np.asarray(page).astype(np.uint16) * 257).save(tmp_path / "page.tif")
    assert_shows(tmp_path / "page.tif", page)


def test_a_photo_is_turned_as_the_phone_says(tmp_path, page):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    page.rotate(90, expand=True).save(tmp_path / "page.jpg", exif=exif, quality=95)
    assert_shows(tmp_path / "page.jpg", page)


@pytest.mark.parametrize(("kind", "count"), [("TIFF", 2), ("MPO", 1)])
def test_a_tiff_has_pages_but_a_photos_preview_is_not_one(tmp_path, page, kind, count):
    page.save(tmp_path / "pages", kind, save_all=True, append_images=[page])
    assert len(sheets.open_sheets([tmp_path / "pages"])) == count


def test_a_large_photo_is_shrunk(tmp_path):
    Image.new("L", (6000, 3000)).save(tmp_path / "page.jpg")
    assert sheets.open_sheets([tmp_path / "page.jpg"])[0].shape == (1400, 2800)


@pytest.mark.parametrize(
    ("content", "expected"),
    [(b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "picture_heic"), (b"GIF89a", "picture_format"), (b"", "picture_format")],
)
def test_a_format_that_is_not_read_is_refused_by_name(tmp_path, content, expected):
    (tmp_path / "IMG_1.jpg").write_bytes(content)
    kind, message = refusal(tmp_path / "IMG_1.jpg")
    assert kind == expected and message.startswith("IMG_1.jpg")


@pytest.mark.parametrize("name", ["cut.jpg", "cut.png", "cut.webp", "cut.tif", "cut.pdf"])
def test_a_truncated_file_is_named(tmp_path, page, name):
    page.save(tmp_path / "whole.png")
    path = tmp_path / name
    page.save(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    kind, message = refusal(tmp_path / "whole.png", path)
    assert kind == "picture_damaged" and message.startswith(name)


def test_the_pages_of_all_the_files_count_towards_the_limit(tmp_path, page):
    page.save(tmp_path / "scan.pdf", save_all=True, append_images=[page] * 19)
    page.save(tmp_path / "more.png")
    kind, message = refusal(tmp_path / "scan.pdf", tmp_path / "more.png")
    assert kind == "too_many_pictures" and "21" in message


@pytest.mark.parametrize("side", [7_100, 14_000])
def test_too_many_pixels_are_refused(tmp_path, side):
    Image.new("1", (side, side)).save(tmp_path / "huge.png")
    assert refusal(tmp_path / "huge.png")[0] == "picture_too_large"


def test_without_the_extra_the_message_says_how_to_get_it(tmp_path, page, monkeypatch):
    page.save(tmp_path / "page.png")
    monkeypatch.setattr(pictures, "find_spec", lambda name: name != "rapidocr")
    assert not pictures.is_available()
    assert "pip install '.[ocr]'" in refusal(tmp_path / "page.png")[1]


def test_a_missing_model_is_not_fetched(tmp_path, page, monkeypatch):
    page.save(tmp_path / "page.png")
    monkeypatch.setattr(models, "files", lambda package: tmp_path)
    models._engine.cache_clear()
    assert refusal(tmp_path / "page.png")[0] == "ocr_model_missing"
