"""A converted model: its files, and a text's vector."""

import unicodedata
from contextlib import suppress
from hashlib import blake2b
from importlib.util import find_spec
from pathlib import Path

import msgspec
import numpy as np
from numpy.typing import NDArray

from indexer.engine.arrays.checked import Checksums, MappedFile
from indexer.engine.arrays.pack import Pack
from indexer.support.errors import SommaireError
from indexer.support.i18n import _
from indexer.support.onnx import quiet_onnxruntime

GRAPH, WORDS, TOKENIZER = "graph.onnx", "words", "tokenizer.json"
MAX_TOKENS = 128
MAX_CHARACTERS = 1500
"""More than `MAX_TOKENS` ever hold, so that a long text is not split into tokens for nothing."""
_LETTERS_A_TOKEN = 2

Vector = NDArray[np.float32]


class ModelError(SommaireError):
    """The model cannot be fetched, converted or run."""


class Shape(msgspec.Struct, frozen=True):
    """What must be known of a model to run it: the width of its vectors, and how it reads a text."""

    width: int
    tokens: int
    first_token: bool
    """A text's vector is its first token's, not the mean of all."""
    lower_case: bool


class Converted(msgspec.Struct):
    """The description of a converted model, with the checksums of its files."""

    name: str
    """As the setting gave it."""
    shape: Shape
    files: dict[str, Checksums]

    @property
    def key(self) -> str:
        """A digest that is the same for models that give the same vectors."""
        return blake2b(msgspec.json.encode((self.shape, self.files)), digest_size=8).hexdigest()

    def open(self, folder: Path) -> dict[str, MappedFile]:
        """The model's files, mapped and checked. Raises `Damaged`."""
        files = {name: MappedFile(folder / name, expected) for name, expected in self.files.items()}
        for file in files.values():
            file.check()
            file.release()
        return files


def require(*modules: str) -> None:
    """Raises `ModelError` unless these modules are installed: by default, those that run a model."""
    if not all(map(find_spec, modules or ("onnxruntime", "tokenizers"))):
        raise ModelError(_("Search by meaning needs the “meaning” extra: pip install '.[meaning]'"))


def _has_vnni() -> bool:
    with suppress(OSError):
        return not {b"avx512_vnni", b"avx_vnni"}.isdisjoint(Path("/proc/cpuinfo").read_bytes().split())
    return False


def _clean(text: str) -> str:
    return unicodedata.normalize("NFC", text[:MAX_CHARACTERS].encode(errors="replace").decode()).strip()


class Model:
    """A loaded model. Threads may share it. It starts none of its own, so it also survives a fork."""

    def __init__(self, folder: Path, about: Converted) -> None:
        require()
        files, self._shape = about.open(folder), about.shape
        self.file = files[WORDS]
        pack = Pack(self.file)
        self._words, self._places = (pack[name].reshape(-1, about.shape.width) for name in ("words", "places"))
        self._scales = pack["scales"]
        try:
            onnxruntime = quiet_onnxruntime()
            import tokenizers

            options = onnxruntime.SessionOptions()
            options.intra_op_num_threads = options.inter_op_num_threads = 1
            options.log_severity_level = 3
            # Without this slower arithmetic, int8 products overflow on x86 processors that lack VNNI.
            options.add_session_config_entry("session.x64quantprecision", "0" if _has_vnni() else "1")
            slower = ["SkipLayerNormFusion"]  # Than the two nodes that it replaces.
            self._session = onnxruntime.InferenceSession(
                str(folder / GRAPH), options, ["CPUExecutionProvider"], disabled_optimizers=slower
            )
            tokenizers.set_max_threads(1)
            tokenizer = tokenizers.Tokenizer.from_file(str(folder / TOKENIZER))
            tokenizer.padding, tokenizer.truncation = None, tokenizers.Truncation(about.shape.tokens)
            self._tokenizer = tokenizer.compile()
        except Exception as error:  # Both libraries raise bare exceptions.
            raise ModelError(f"{folder}: {error}") from error

    def knows(self, word: str) -> bool:
        """Whether a word splits into few tokens, as gibberish does not. An ideograph is worth five letters."""
        word = _clean(word).lower()
        letters = sum(5 if unicodedata.east_asian_width(letter) == "W" else 1 for letter in word)
        tokens = len(self._tokenizer.encode(word, add_special_tokens=False).ids)
        return tokens in (1, 2) or 0 < tokens * _LETTERS_A_TOKEN < letters

    def embed(self, text: str) -> Vector:
        """The text's vector, of unit length."""
        text = _clean(text)
        try:
            ids = self._tokenizer.encode(text.lower() if self._shape.lower_case else text).ids
            tokens = self._words[ids] * self._scales[ids, None] + self._places[: len(ids)]
            states = self._session.run(None, {"tokens": tokens[None]})[0][0]
        except Exception as error:
            raise ModelError(str(error)) from error
        vector: Vector = states[0] if self._shape.first_token else states.mean(axis=0)
        if not 0 < (length := np.linalg.norm(vector)) < np.inf:
            raise ModelError(_("The model gives no usable vector."))
        return vector / length
