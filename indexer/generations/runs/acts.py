"""What librarians call each kind of run."""

from indexer.support.i18n import N_, _

ACTS = {
    "index": N_("Full rebuild"),
    "update": N_("Partial update"),
    "deletion": N_("Deletion of records"),
    "reindex": N_("Reindexing"),
    "references": N_("Change of references"),
    "vocabulary": N_("Import of a vocabulary"),
    "removal": N_("Removal of a vocabulary"),
    "contents": N_("Change of tables of contents"),
    "restore": N_("Restored backup"),
    "rollback": N_("Rollback"),
}
"""By `LoggedRun.act`."""


def in_brief(act: str, files: list[str]) -> str:
    """A run in a few words, translated: `Partial update (export.mrc)`."""
    name = _(ACTS.get(act, act))
    return f"{name} ({', '.join(files)})" if files else name
