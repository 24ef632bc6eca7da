"""`reference.jsonl` holds what sentence-transformers gives for the default model, in full precision."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from indexer.meaning import fetch
from indexer.meaning.model import ModelError
from indexer.settings.model import load_settings
from tests.indexer.meaning.library import RECORDS

REFERENCE = [json.loads(line) for line in Path(__file__).with_name("reference.jsonl").read_text("utf-8").splitlines()]
OFFLINE = """import os, pathlib, sys
from indexer.generations.changes.rebuild import reindex
from indexer.meaning.reader import Meaning
from indexer.settings.model import load_settings
assert not {"onnxruntime", "tokenizers", "huggingface_hub"} & set(sys.modules)
sys.addaudithook(lambda event, _: event in ("socket.connect", "socket.getaddrinfo") and os._exit(9))
folder, settings = pathlib.Path(sys.argv[1]), load_settings()
vectors = Meaning(folder, settings).vectors(reindex(folder, settings, meaning=True).generation)
assert vectors.embed("soldiers") is not None
assert not list(pathlib.Path(os.environ["HOME"]).rglob("*Microsoft*")), "onnxruntime's telemetry has started"
if not os.fork():
    sys.exit(vectors.nearest(vectors.embed("cakes"), 1)[0].id != "cook")
assert os.wait()[1] == 0 and "huggingface_hub" not in sys.modules
"""


def test_vectors_agree_with_the_reference_implementation(library):
    library.index(meaning=True)
    vectors = library.vectors()
    with ThreadPoolExecutor(3) as pool:
        made = list(pool.map(vectors.embed, [line["text"] for line in REFERENCE]))
    cosines = [vector @ line["vector"] for vector, line in zip(made, REFERENCE, strict=True)]
    assert len(cosines) == 6 and min(cosines) > 0.99
    assert all(map(vectors.knows, ("Vegetables", "sommeil", "الجزائر", "历史")))
    assert not any(map(vectors.knows, ("xqzwvk", "hjkhjk", "")))
    for text in ("", "\x00", "\ud800", "mot " * 100_000):
        assert np.linalg.norm(vectors.embed(text)) == pytest.approx(1)
    assert (vectors.embed("e\u0301te\u0301") == vectors.embed("été")).all()
    assert library.index(RECORDS.replace("Astronomie", "Secret")).embedded == 0  # The hidden title is in no text.


def test_once_fetched_nothing_uses_the_network_and_a_fork_can_embed(library):
    fetch.install(library.settings.meaning.model, library.home)
    library.index()
    (library.home / ".cache").mkdir()
    (library.home / ".cache" / "sommaire").symlink_to(fetch.user_cache().parent)
    unset = ("CI", "XDG_CACHE_HOME", "ORT_DISABLE_TELEMETRY")
    env = {name: value for name, value in os.environ.items() if name not in unset} | {"HOME": str(library.home)}
    subprocess.run([sys.executable, "-c", OFFLINE, library.folder], check=True, env=env)


def test_a_local_folder_replaces_the_model_even_without_a_home(library, monkeypatch):
    from huggingface_hub import snapshot_download

    library.index(meaning=True)
    files = ["config.json", "tokenizer.json", "model.safetensors", "modules.json", "sentence_bert_config.json"]
    snapshot = snapshot_download("sentence-transformers/all-MiniLM-L6-v2", allow_patterns=files)
    (library.home / "small").symlink_to(snapshot)
    monkeypatch.setenv("XDG_CACHE_HOME", os.devnull)
    library.configure('[meaning]\nmodel = "small"')
    assert "another model" in library.status().problem
    assert library.update(delete=["cook"]).embedded == 0  # An update keeps the catalogue's model.
    assert library.index().embedded == 23
    assert library.status().model == str(library.home / "small") and library.nearest("Verdun")[0] == "war"
    assert (
        len(list(library.folder.glob("meaning/models/*"))) == len(list(library.folder.glob("meaning/*.vectors"))) == 1
    )


@pytest.mark.parametrize(
    ("config", "cause"), [('{"model_type": "t5"}', "t5: must be"), ('{"model_type": "bert"}', "header")]
)
def test_a_folder_that_holds_no_usable_model_is_named(tmp_path, monkeypatch, config, cause):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for name in ("config.json", "tokenizer.json", "model.safetensors"):
        (tmp_path / name).write_text(config)
    with pytest.raises(ModelError, match=f"{tmp_path}.*{cause}"):
        fetch.install(str(tmp_path), tmp_path)


def test_a_name_on_the_hub_is_not_taken_for_a_folder(tmp_path):
    (tmp_path / "models" / "mine").mkdir(parents=True)
    for name, local in (("models/mine", True), ("../gone", True), ("owner/name", False), ("owner/name@v1", False)):
        (config := tmp_path / "config.toml").write_text(f'[meaning]\nmodel = "{name}"')
        assert fetch.is_local(load_settings(config).meaning.model) == local
