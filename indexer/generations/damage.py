"""What is left of a damaged generation, and the way to mend it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from indexer.engine.interface import Sources, Store
from indexer.errors import Damaged
from indexer.i18n import _


def what_is_sound(store: Store, name: str | None = None) -> Sources:
    """The whole generation, checked, or failing that its sources alone, which are checked as they are read."""
    with suppress(Damaged):
        (index := store.open(name)).check()
        return index
    return store.open_sources(name)


def remedy(store: Store) -> str:
    with suppress(Damaged):
        store.open_sources().check()
        return _("Its records and vocabularies are sound: “opac reindex” mends it.")
    for name in reversed(store.generations()):
        if name != store.current() and not store.verify(name):
            return _(
                "Generation %(name)s is sound: go back to it with “opac rollback --to %(name)s”, then apply the "
                "changes made since.",
                name=name,
            )
    return _(
        "No sound generation is left. Restore your latest backup with “opac restore FILE --force”, or give a full "
        "export and the vocabularies to “opac index --force”."
    )


@contextmanager
def advising(store: Store) -> Iterator[None]:
    """Damage comes out with its remedy, which is too slow to find for a reader's sake."""
    try:
        yield
    except Damaged as error:
        raise Damaged(error.fault, remedy(store)) from error
