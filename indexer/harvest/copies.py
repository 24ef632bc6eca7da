"""Keeps the copies that a feed does not carry. Koha sends none unless it is told to."""

from indexer.engine.interface import Index
from indexer.generations.building.build import Build
from indexer.generations.state.unindexed import stored_source
from indexer.harvest.state import FeedState
from indexer.mapping.profile import Profile
from indexer.support.i18n import _

_FEW = 20
"""Up to this many records may all have lost their last copy. More, and the feed has stopped carrying copies."""


def keep_copies(build: Build, base: Index | None, profiles: dict[str, Profile], feed: FeedState, whole: bool) -> None:
    """Tag by tag, since a record may bring another catalogue's holdings while the library's own are left out.

    A tag that earlier harvests carried is trusted, unless this one is `whole` and shows otherwise.
    """
    spool, tags = build.spool, {name: profile.copy_tags for name, profile in profiles.items()}
    carried, lacking = set[str](), dict[str, frozenset[str]]()
    for record_id in spool.places:
        source = spool.get(record_id)
        carried |= (present := tags[source.profile] & {tag for tag, _data in source.fields})
        if base and (stored := stored_source(base, record_id)):
            held = {tag for tag, _data in stored.fields} if stored.profile == source.profile else set()
            if missing := (tags[source.profile] & held) - present:
                lacking[record_id] = missing
    lacking = {record_id: missing - carried for record_id, missing in lacking.items() if missing - carried}
    if not (whole and spool.places) and len(lacking) <= _FEW:
        carried.update(feed.copy_tags)
    feed.copy_tags = sorted(carried)
    keeping = {record_id: missing - carried for record_id, missing in lacking.items() if missing - carried}
    for record_id, missing in keeping.items():
        source, before = spool.get(record_id), base and stored_source(base, record_id)
        assert before
        if [field for field in before.fields if field[0] not in missing] == source.fields:
            source.fields = before.fields  # In the same order, so that the record keeps its digest.
        else:
            source.fields += [field for field in before.fields if field[0] in missing]
        source.system = source.system or before.system
        build.keep(source, profiles[source.profile])
    if keeping:
        message = _(
            "the feed carries no copies (%(tags)s), so those in the catalogue are kept and may be out of date; "
            "in Koha, set include_items in the OAI-PMH:ConfFile. Records: %(count)s",
            tags=", ".join(sorted(set[str]().union(*keeping.values()))),
            count=len(keeping),
        )
        build.report.warn(feed.url, message)
    if emptied := len(lacking) - len(keeping):
        build.report.warn(feed.url, _("records that no longer have a copy: %(count)s", count=emptied))
