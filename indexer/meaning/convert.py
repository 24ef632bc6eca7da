"""A sentence-transformers folder of the BERT family becomes an int8 ONNX graph, without torch.

The graph takes one text, so it needs no mask, and a vector never depends on what was embedded beside it. The word
table, which is most of a multilingual model, stays out of it, in a file that processes share.
"""

import json
import shutil
from pathlib import Path
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper
from safetensors import safe_open

from indexer.engine.arrays.pack import Array, writing
from indexer.meaning.model import GRAPH, MAX_TOKENS, TOKENIZER, WORDS, Shape
from indexer.support.i18n import _

_FAMILIES = ("bert", "roberta", "xlm-roberta", "camembert")
_MODULES = ("Transformer", "Pooling", "Normalize")
_POOLINGS = {"pooling_mode_mean_tokens": "mean", "pooling_mode_cls_token": "cls"}
_ROWS = 8192


def convert(source: Path, target: Path) -> Shape:
    """Writes the graph, the word table and the tokenizer into `target`, and returns the model's shape."""
    config, options = json.loads((source / "config.json").read_bytes()), _optional(source / "sentence_bert_config.json")
    pooling = _optional(source / "1_Pooling" / "config.json")
    modes = [_POOLINGS.get(key, key) for key, value in pooling.items() if key.startswith("pooling_mode_") and value]
    mode = "+".join(modes) or pooling.get("pooling_mode", "mean")
    for found, known in (
        (config.get("model_type"), _FAMILIES),
        (config.get("hidden_act", "gelu"), ("gelu",)),
        (config.get("position_embedding_type", "absolute"), ("absolute",)),
        (mode, _POOLINGS.values()),
        *((module["type"].rpartition(".")[2], _MODULES) for module in _optional(source / "modules.json")),
    ):
        if found not in known:
            raise ValueError(f"{found}: " + _("must be one of: %(allowed)s", allowed=", ".join(known)))
    with safe_open(source / "model.safetensors", "numpy") as file:
        graph = _Graph(file, config)
        first = 0 if config["model_type"] == "bert" else config["pad_token_id"] + 1
        places = graph.weight("embeddings.position_embeddings.weight")[first : first + MAX_TOKENS]
        table = file.get_slice(graph.prefix + "embeddings.word_embeddings.weight")
        size = table.get_shape()[0]
        rows = [_quantised(table[at : min(at + _ROWS, size)].astype(np.float32)) for at in range(0, size, _ROWS)]
        with writing(target / WORDS) as pack:
            pack.add("words", np.concatenate([words for words, _scales in rows]))
            pack.add("scales", np.concatenate([scales for _words, scales in rows]))
            pack.add("places", places + graph.weight("embeddings.token_type_embeddings.weight")[0])
        (target / GRAPH).write_bytes(graph.serialised())
    shutil.copyfile(source / "tokenizer.json", target / TOKENIZER)
    tokens = min(len(places), options.get("max_seq_length") or MAX_TOKENS)
    return Shape(config["hidden_size"], tokens, mode == "cls", bool(options.get("do_lower_case")))


def _optional(path: Path) -> Any:
    return json.loads(path.read_bytes()) if path.exists() else {}


def _quantised(rows: Array) -> tuple[Array, Array]:
    """The rows as int8, and the scale that restores each."""
    scales = np.maximum(np.abs(rows).max(axis=1), 1e-12) / np.float32(127)
    return np.rint(rows / scales[:, None]).astype(np.int8), scales


class _Graph:
    """Builds the encoder's ONNX graph from the weights in a safetensors file."""

    def __init__(self, file: Any, config: dict[str, Any]) -> None:
        self._file, self._config = file, config
        table = "embeddings.word_embeddings.weight"
        self.prefix = next((name.removesuffix(table) for name in list(file.keys()) if name.endswith(table)), "")
        self._nodes: list[Any] = []
        self._constants: list[Any] = []

    def weight(self, name: str) -> Array:
        """A tensor of the source model, as float32."""
        return np.asarray(self._file.get_tensor(self.prefix + name), np.float32)

    def _node(self, kind: str, *inputs: str | Array, **attributes: Any) -> str:
        names = []
        for given in inputs:
            if not isinstance(given, str):
                self._constants.append(numpy_helper.from_array(given, f"c{len(self._constants)}"))
            names.append(given if isinstance(given, str) else self._constants[-1].name)
        self._nodes.append(helper.make_node(kind, names, [output := f"n{len(self._nodes)}"], **attributes))
        return output

    def _dense(self, x: str, name: str) -> str:
        weights, scales = _quantised(self.weight(f"{name}.weight"))
        zeros, bias = np.zeros(len(scales), np.int8), self.weight(f"{name}.bias")
        return self._node("DynamicQuantizeMatMul", x, weights.T, scales, zeros, bias, domain="com.microsoft")

    def _normalised(self, x: str, name: str) -> str:
        scale, bias = self.weight(f"{name}.LayerNorm.weight"), self.weight(f"{name}.LayerNorm.bias")
        return self._node("LayerNormalization", x, scale, bias, epsilon=self._config.get("layer_norm_eps", 1e-12))

    def _layer(self, x: str, name: str) -> str:
        query, key, value = (self._dense(x, f"{name}.attention.self.{part}") for part in ("query", "key", "value"))
        heads = self._config["num_attention_heads"]
        attended = self._node("MultiHeadAttention", query, key, value, num_heads=heads, domain="com.microsoft")
        x = self._node("Add", x, self._dense(attended, f"{name}.attention.output.dense"))
        x = self._normalised(x, f"{name}.attention.output")
        wide = self._node("Gelu", self._dense(x, f"{name}.intermediate.dense"), domain="com.microsoft")
        return self._normalised(self._node("Add", x, self._dense(wide, f"{name}.output.dense")), f"{name}.output")

    def serialised(self) -> bytes:
        """The whole graph, as the bytes of an ONNX file."""
        x = self._normalised("tokens", "embeddings")
        for number in range(self._config["num_hidden_layers"]):
            x = self._layer(x, f"encoder.layer.{number}")
        shape: list[int | str] = [1, "length", self._config["hidden_size"]]
        given, made = (helper.make_tensor_value_info(name, TensorProto.FLOAT, shape) for name in ("tokens", x))
        graph = helper.make_graph(self._nodes, "encoder", [given], [made], self._constants)
        versions = [helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)]
        return bytes(helper.make_model(graph, opset_imports=versions, ir_version=8).SerializeToString())
