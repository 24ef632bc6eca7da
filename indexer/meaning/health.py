"""What staff are told of search by meaning."""

from pathlib import Path
from typing import Literal

import msgspec

from indexer.meaning.model import require
from indexer.meaning.state import MeaningFolder
from indexer.settings.model import Settings
from indexer.support.errors import SommaireError
from indexer.support.i18n import _
from indexer.support.notices import notice


class MeaningStatus(msgspec.Struct):
    """Whether search by meaning works, with a sentence for staff."""

    state: Literal["off", "ready", "working", "unfinished", "broken"]
    message: str
    model: str | None = None
    problem: str | None = None


def meaning_status(catalogue: Path, generation: str, settings: Settings) -> MeaningStatus:
    """The status of a generation, from checking its model's files and vectors. The model is not run."""
    folder = MeaningFolder(catalogue)
    broken = str(notice("meaning_broken"))
    try:
        if not folder.is_on():
            return MeaningStatus("off", _("Search by meaning is off."))
        require()
        state = folder.read()
        name = state.model.name if state.model else None
        if generation not in state.vectors and _is_locked(folder.lock):
            return MeaningStatus("working", _("The vectors are being made. Search by words works meanwhile."), name)
        if not state.model or generation not in state.vectors:
            if state.problem:
                return MeaningStatus("broken", broken, name, state.problem)
            unfinished = str(notice("vectors_unfinished"))
            return MeaningStatus("unfinished", unfinished, name)
        state.model.open(folder.models / state.model.key)
        folder.mapped(state, generation).check()
    except (SommaireError, OSError) as error:
        return MeaningStatus("broken", broken, problem=getattr(error, "fault", str(error)))
    changed = str(notice("model_changed")) if name != settings.meaning.model else None
    return MeaningStatus("ready", _("Search by meaning is on."), name, state.problem or changed)


def _is_locked(path: Path) -> bool:
    from filelock import FileLock, Timeout

    try:
        if path.exists():
            with FileLock(path, timeout=0):
                pass
    except OSError as error:
        return isinstance(error, Timeout)
    return False
