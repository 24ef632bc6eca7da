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
    """What `meaning/state.json` holds: the model, and the vectors made with it."""

    model: Converted | None = None
    vectors: dict[str, Checksums] = {}
    """By generation, in the order of their making. All are of `model`."""
    problem: str = ""
    """Why the last run made none."""
    wording: int = 1
    """The `passages.WORDING` of the texts that were embedded."""
    format: int = FORMAT


class MeaningFolder:
    """The files of search by meaning in one catalogue."""

    def __init__(self, catalogue: Path) -> None:
        self.switch_file = catalogue / SWITCH_FILE
        self.path = catalogue / "meaning"
        self.state_file = self.path / "state.json"
        self.lock = self.path / "lock"
        self.cache = self.path / "cache.sqlite"
        self.models = self.path / "models"

    def is_on(self) -> bool:
        """Whether the library has switched search by meaning on."""
        try:
            return decode_versioned(self.switch_file.read_bytes(), _Switch, self.switch_file, FORMAT).on
        except (FileNotFoundError, NotADirectoryError):
            return False
        except msgspec.DecodeError as error:
            raise damaged(self.switch_file) from error

    def switch(self, on: bool) -> None:
        """Stores the library's choice."""
        if on or self.switch_file.exists():
            write_durably(self.switch_file, msgspec.json.encode(_Switch(on)))

    def read(self) -> State:
        """The stored state. One that is missing or damaged is empty, and the next run writes it again."""
        with suppress(FileNotFoundError, msgspec.DecodeError):
            return decode_versioned(self.state_file.read_bytes(), State, self.state_file, FORMAT)
        return State()

    def write(self, state: State) -> None:
        """Replaces the stored state, durably."""
        write_durably(self.state_file, msgspec.json.encode(state))

    def vectors_file(self, generation: str) -> Path:
        """The path of a generation's vectors."""
        return self.path / f"{generation}.vectors"

    def mapped(self, state: State, generation: str) -> MappedFile:
        """A generation's file of vectors, mapped with its checksums."""
        return MappedFile(self.vectors_file(generation), state.vectors[generation])

    def open(self, state: State, generation: str) -> StoredVectors:
        """A generation's vectors, checked. Raises `Damaged`."""
        return StoredVectors(self.mapped(state, generation))
