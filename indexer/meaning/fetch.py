"""Gets the model that the settings name. It is converted once for each user, then copied into each catalogue, so that
a server needs neither the network nor the home folder of whoever built it.
"""

import os
import shutil
import tempfile
from contextlib import suppress
from hashlib import blake2b
from pathlib import Path

import msgspec

from indexer.engine.arrays.checked import checksums
from indexer.meaning.model import GRAPH, TOKENIZER, WORDS, Converted, Model, ModelError, require
from indexer.support.durable import checksum, share, write_durably
from indexer.support.errors import Damaged, SommaireError
from indexer.support.i18n import _

CONVERSION = 1
"""Raise it when `convert` writes something else."""
_NEEDED = ("config.json", "tokenizer.json", "model.safetensors")
_OPTIONAL = ("modules.json", "sentence_bert_config.json", "1_Pooling/config.json")


def user_cache() -> Path | None:
    """The folder of this user's converted models, or None for an account with no home to write in."""
    with suppress(OSError, RuntimeError):
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "sommaire", "models")
        folder.mkdir(parents=True, exist_ok=True)
        return folder if os.access(folder, os.W_OK) else None
    return None


def is_local(name: str) -> bool:
    """Whether the model's name is a folder on this machine, rather than a name to download."""
    return Path(name).is_absolute()


def is_sound(about: Converted, folder: Path) -> bool:
    """Whether the folder holds the model's files, with the right checksums."""
    with suppress(Damaged):
        return bool(about.open(folder))
    return False


def install(name: str, parent: Path) -> Converted:
    """Put the model in the folder of `parent` that its key names."""
    require()
    try:
        with tempfile.TemporaryDirectory(dir=parent) as scratch:
            cache = user_cache()
            cached, about = _converted(name, cache or Path(scratch), None if cache else scratch)
            if not is_sound(about, target := parent / about.key):
                shutil.rmtree(target, ignore_errors=True)  # A server may have the old files mapped.
                target.mkdir()
                share(target)
                for file in about.files:
                    share(Path(shutil.copyfile(cached / file, target / file)))
    except Exception as error:  # The hub's client, safetensors and onnx each have their own.
        cause = str(error) if isinstance(error, SommaireError | OSError | ValueError) else repr(error)
        raise ModelError(_("The model %(name)s cannot be used: %(cause)s", name=name, cause=cause)) from error
    return about


def _converted(name: str, cache: Path, downloads: str | None) -> tuple[Path, Converted]:
    """The folder and description of the converted model, which is fetched and converted if the cache lacks it."""
    from filelock import FileLock

    contents = [checksum(path) for path in _files(Path(name))] if is_local(name) else []
    folder = cache / blake2b(repr((name, contents, CONVERSION)).encode(), digest_size=8).hexdigest()
    with FileLock(folder.with_suffix(".lock")):
        with suppress(OSError, msgspec.DecodeError):
            about = msgspec.json.decode((folder / "model.json").read_bytes(), type=Converted)
            if is_sound(about, folder):
                return folder, about
        require("onnx", "safetensors", "huggingface_hub")
        from indexer.meaning.convert import convert

        source = Path(name) if is_local(name) else _download(name, downloads)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        shape = convert(source, folder)
        about = Converted(name, shape, {file: checksums(folder / file) for file in (GRAPH, WORDS, TOKENIZER)})
        Model(folder, about).embed(name)  # Only a model that runs is kept.
        write_durably(folder / "model.json", msgspec.json.encode(about))
    return folder, about


def _files(folder: Path) -> list[Path]:
    for name in _NEEDED:
        if not (folder / name).is_file():
            raise ModelError(_("%(file)s is missing or damaged.", file=folder / name))
    return [folder / name for name in (*_NEEDED, *_OPTIONAL) if (folder / name).is_file()]


def _download(name: str, downloads: str | None) -> Path:
    from huggingface_hub import snapshot_download

    repository, _at, revision = name.partition("@")
    folder = Path(
        snapshot_download(
            repository, revision=revision or None, cache_dir=downloads, allow_patterns=[*_NEEDED, *_OPTIONAL]
        )
    )
    _files(folder)
    return folder
