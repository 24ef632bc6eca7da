"""RapidOCR's two models: one finds where text is, the other reads a strip of it.

RapidOCR downloads a model that it is not given the path of, a picture that it is given the address of, and a font
when asked to draw. So it is given its packaged models by path, and arrays, and never draws.
"""

import re
import unicodedata
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from indexer.contents.pictures.sheets import Pixels
from indexer.support.errors import InputError
from indexer.support.notices import notice
from indexer.support.onnx import quiet_onnxruntime

_STEP = 32
"""The finding model takes pictures whose sides are multiples of this."""
_LONGEST_SIDE = 4096
_DECISIVE_LETTERS = 30
_PACKAGED = {
    "Det": "PP-OCRv6_det_small.onnx",
    "Rec": "PP-OCRv6_rec_small.onnx",
}
_LOOKALIKES = str.maketrans("一。、《》", "—.,«»")
"""The model also knows Chinese, and may take a Latin sign for one of these."""

Boxes = NDArray[np.float32]
"""For each run of text, the x and y of its four corners, clockwise from the top left."""


class Reading(NamedTuple):
    """A text, and how sure the model is of it, from 0 to 1."""

    text: str
    confidence: float


@cache
def _engine() -> Any:
    quiet_onnxruntime()
    from rapidocr import RapidOCR

    settings: dict[str, object] = {
        "Global.log_level": "critical",
        "Global.use_cls": False,
        "Global.use_preprocess_img": False,
        "Global.use_vertical_padding": False,
        "Det.limit_type": "max",
        "Det.limit_side_len": _LONGEST_SIDE,
        # Strips are padded to this width. The usual 320 makes a page number cost as much as three words.
        "Rec.rec_img_shape": [3, 48, 96],
        "EngineConfig.onnxruntime.intra_op_num_threads": 1,
        "EngineConfig.onnxruntime.inter_op_num_threads": 1,
    }
    for task, name in _PACKAGED.items():
        path = Path(str(files("rapidocr") / "models" / name))
        if not path.is_file():
            raise InputError(notice("ocr_model_missing", file=path))
        settings[f"{task}.model_path"] = str(path)
    return RapidOCR(params=settings)


def find_text(sheet: Pixels, scale: float) -> Boxes:
    """The boxes around the runs of text on a sheet, looked for on a copy at about this scale, or at full size."""
    size = np.array(sheet.shape[::-1])
    small_size = (size * min(1, scale) / _STEP).round().clip(1, _LONGEST_SIDE // _STEP).astype(int) * _STEP
    small = cv2.resize(sheet, small_size.tolist(), interpolation=cv2.INTER_AREA)
    found = _engine()(small, use_det=True, use_rec=False).boxes
    return np.asarray([] if found is None else found * size / small_size, dtype=np.float32).reshape(-1, 4, 2)


def read_strip(strip: Pixels) -> Reading:
    """What an upright picture of one line says."""
    read = _engine()(strip, use_det=False, use_rec=True)
    text = _tidied(read.txts[0]) if read.txts else ""
    return Reading(text, float(read.scores[0]) if text else 0)


def _tidied(text: str) -> str:
    """The text without the model's quirks: Chinese forms of Latin signs, and both apostrophes when it hesitates."""
    text = re.sub("[\uff01-\uff5e\u2160-\u217f]", lambda sign: unicodedata.normalize("NFKC", sign[0]), text)
    if not re.search("[\u4e01-\u9fff\u3040-\u30ff]", text):
        text = text.translate(_LOOKALIKES)
    return " ".join(unicodedata.normalize("NFC", re.sub("['’]{2}", "’", text)).split())


def is_upside_down(strips: list[Pixels]) -> bool:
    """Whether more is surely read on these pictures of lines once they are turned over."""
    lead = 0.0
    for strip in strips:
        for way, sign in ((strip, -1), (strip[::-1, ::-1], 1)):
            reading = read_strip(np.ascontiguousarray(way))
            lead += sign * sum(map(str.isalpha, reading.text)) * reading.confidence**4
        if abs(lead) > _DECISIVE_LETTERS:
            break
    return lead > 0
