"""What a catalogue's folder says of meaning: `meaning.json` is the library's choice, and `meaning/` is derived."""

from contextlib import suppress
from pathlib import Path

import msgspec

from indexer.engine.arrays.checked import Checksums, MappedFile, damaged
from indexer.meaning.model import Converted
from indexer.meaning.stored import StoredVectors
from indexer.support.durable import write_durably
from indexer.support.formats import decode_versioned

FORMAT = 1
SWITCH_FILE = "meaning.json"


class _Switch(msgspec.Struct):
    on: bool
    format: int = FORMAT


class State(msgspec.Struct):
    model: Converted | None = None
    vectors: dict[str, Checksums] = {}
    """By generation, in the order of their making. All are of `model`."""
    problem: str = ""
    """Why the last run made none."""
    format: int = FORMAT


class MeaningFolder:
    def __init__(self, catalogue: Path) -> None:
        self.path, self.switch_file = catalogue / "meaning", catalogue / SWITCH_FILE
        self.state_file, self.lock = self.path / "state.json", self.path / "lock"
        self.cache, self.models = self.path / "cache.sqlite", self.path / "models"

    def is_on(self) -> bool:
        try:
            return decode_versioned(self.switch_file.read_bytes(), _Switch, self.switch_file, FORMAT).on
        except (FileNotFoundError, NotADirectoryError):
            return False
        except msgspec.DecodeError as error:
            raise damaged(self.switch_file) from error

    def switch(self, on: bool) -> None:
        if on or self.switch_file.exists():
            write_durably(self.switch_file, msgspec.json.encode(_Switch(on)))

    def read(self) -> State:
        """One that is damaged is empty, and the next run writes it again."""
        with suppress(FileNotFoundError, msgspec.DecodeError):
            return decode_versioned(self.state_file.read_bytes(), State, self.state_file, FORMAT)
        return State()

    def write(self, state: State) -> None:
        write_durably(self.state_file, msgspec.json.encode(state))

    def vectors_file(self, generation: str) -> Path:
        return self.path / f"{generation}.vectors"

    def mapped(self, state: State, generation: str) -> MappedFile:
        return MappedFile(self.vectors_file(generation), state.vectors[generation])

    def open(self, state: State, generation: str) -> StoredVectors:
        return StoredVectors(self.mapped(state, generation))
