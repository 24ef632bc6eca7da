"""RapidOCR's two models: one finds where text is, the other reads a strip of it.

RapidOCR downloads a model that it is not given the path of, a picture that it is given the address of, and a font
when asked to draw. So it is given its packaged models by path, and arrays, and never draws.
"""

from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from indexer.contents.pictures.sheets import Pixels
from indexer.support.errors import InputError
from indexer.support.notices import notice
from indexer.support.onnx import quiet_onnxruntime

FINDING_SIDE = 1280
"""Text is found on a copy of at most this many pixels a side, since time and memory grow with its area."""
_PACKAGED = {
    "Det": "PP-OCRv6_det_small.onnx",
    "Rec": "PP-OCRv6_rec_small.onnx",
}

Boxes = NDArray[np.float32]
"""For each run of text, the x and y of its four corners, clockwise from the top left."""


@cache
def _engine() -> Any:
    quiet_onnxruntime()
    from rapidocr import RapidOCR

    settings: dict[str, object] = {
        "Global.log_level": "critical",
        "Global.use_cls": False,
        "Global.use_preprocess_img": False,
        "Det.limit_type": "max",
        "Det.limit_side_len": 2 * FINDING_SIDE,
        "EngineConfig.onnxruntime.intra_op_num_threads": 1,
        "EngineConfig.onnxruntime.inter_op_num_threads": 1,
    }
    for task, name in _PACKAGED.items():
        path = Path(str(files("rapidocr") / "models" / name))
        if not path.is_file():
            raise InputError(notice("ocr_model_missing", file=path))
        settings[f"{task}.model_path"] = str(path)
    return RapidOCR(params=settings)


def find_text(sheet: Pixels) -> Boxes:
    """The boxes around the runs of text on a sheet."""
    scale = min(1, FINDING_SIDE / max(sheet.shape))
    small = cv2.resize(sheet, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    found = _engine()(small, use_det=True, use_rec=False).boxes
    return np.asarray([] if found is None else found / scale, dtype=np.float32).reshape(-1, 4, 2)


def read_strip(strip: Pixels) -> tuple[str, float]:
    """The text on an upright picture of one line, and how sure the model is of it."""
    read = _engine()(strip, use_det=False, use_rec=True)
    return (read.txts[0].strip(), float(read.scores[0])) if read.txts else ("", 0.0)
