"""What is left of a damaged generation, and the way to mend it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from indexer.engine.interface import Sources, Store
from indexer.support.errors import Damaged
from indexer.support.notices import Notice, notice


def what_is_sound(store: Store, name: str | None = None) -> Sources:
    """The whole generation, checked, or failing that its sources alone, which are checked as they are read."""
    with suppress(Damaged):
        index = store.open(name)
        index.check()
        return index
    return store.open_sources(name)


class Diagnosed(Damaged):
    """Damage with its remedy, in words and in a form that a page can make a button of."""

    def __init__(self, fault: str, store: Store) -> None:
        self.reindex, self.go_back_to = _way_out(store)
        super().__init__(fault, _advice(self.reindex, self.go_back_to))


def _way_out(store: Store) -> tuple[bool, str | None]:
    """Whether reindexing mends it and, failing that, the latest sound generation."""
    with suppress(Damaged):
        store.open_sources().check()
        return True, None
    earlier = (name for name in reversed(store.generations()) if name != store.current())
    return False, next((name for name in earlier if not store.verify(name)), None)


def remedy(store: Store) -> Notice:
    """How to mend the store's damaged live generation."""
    return _advice(*_way_out(store))


def _advice(reindex: bool, sound: str | None) -> Notice:
    if reindex:
        return notice("reindex_to_mend")
    if sound:
        return notice(
            "roll_back_to_mend",
            name=sound,
        )
    return notice("restore_to_mend")


@contextmanager
def advising(store: Store) -> Iterator[None]:
    """Raise any damage as `Diagnosed`, with its remedy. Finding that is too slow for a patron's request."""
    try:
        yield
    except Damaged as error:
        raise Diagnosed(error.fault, store) from error
