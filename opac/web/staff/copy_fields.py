"""The page on which a manager says which private field holds the copies, and which subfield is what."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import msgspec
from flask import Blueprint, abort, current_app, render_template, request
from flask.typing import ResponseReturnValue

from indexer.generations.state.unindexed import every_source
from indexer.settings import copy_fields
from indexer.settings import stored as stored_settings
from indexer.settings.copy_fields import CopyField, Parts
from indexer.support.errors import InputError
from indexer.support.i18n import N_, _
from opac.web.site import forms
from opac.web.site.context import searcher, site
from opac.web.staff.labels import apply_saved

if TYPE_CHECKING:
    from indexer.mapping.unread_copies import SharedField

PARTS = {
    "library": N_("Library"),
    "location": N_("Location"),
    "call_number": N_("Call number"),
    "run": N_("Issues or volumes held"),
    "status": N_("Status of the copy"),
}
EXAMPLES = 4

blueprint = Blueprint("copy_fields", __name__, url_prefix="/copies")


class Section(NamedTuple):
    """What the page shows of one field."""

    field: CopyField
    shared: "SharedField"
    saved: Parts | None
    is_locked: bool
    is_waiting: bool
    """What is saved differs from what patrons see."""

    @property
    def meanings(self) -> dict[str, str]:
        """By subfield, the part that is saved, or else guessed."""
        guess = self.shared.guess if self.shared.looks_like_copies else Parts()
        return _by_subfield(self.saved or guess)

    @property
    def examples(self) -> dict[str, list[str]]:
        """By subfield, some of its texts. One that is saved is listed even if no record has it now."""
        values = self.shared.values
        return {code: _some_of(values.get(code, Counter())) for code in sorted(values.keys() | self.meanings.keys())}


def _some_of(texts: Counter[str]) -> list[str]:
    """The commonest texts, then the first ones met, which are more typical where few recur."""
    commonest = [text for text, _count in texts.most_common(EXAMPLES // 2)]
    return list(dict.fromkeys([*commonest, *texts]))[:EXAMPLES]


def _by_subfield(parts: Parts) -> dict[str, str]:
    return {code: part for part, code in msgspec.structs.asdict(parts).items() if code}


def _saved() -> dict[CopyField, Parts]:
    values = stored_settings.stored(site().index).get(copy_fields.KEY, {})
    return {CopyField.of(key): msgspec.convert(parts, Parts) for key, parts in values.items()}


def _shared_fields(chosen: set[CopyField]) -> dict[CopyField, "SharedField"]:
    """The fields to offer, looked for once for each generation and set of chosen fields."""
    from indexer.mapping.unread_copies import shared_fields

    generation = searcher().generation
    key = generation.index.name, chosen
    cached = current_app.extensions.get("copy_fields")
    if not cached or cached[0] != key:
        found = shared_fields(every_source(generation.index), generation.profiles, chosen)
        cached = current_app.extensions["copy_fields"] = key, found
    return dict(cached[1])


def _sections() -> Iterator[Section]:
    saved, settings = _saved(), site().settings
    live = searcher().generation.index.manifest.own_mapping
    mapped = (CopyField(name, tag) for name, table in live.items() for tag in table.get("fields", {}))
    withdrawn = {field for field in mapped if field.rules_in(settings.profiles) is None}
    for field, shared in _shared_fields(saved.keys() | withdrawn).items():
        is_waiting = field.rules_in(live) != field.rules_in(settings.profiles)
        yield Section(field, shared, saved.get(field), field.is_configured(settings), is_waiting)


@blueprint.get("")
def page() -> str:
    """A form for each field that is read as copies, or might be."""
    sections = list(_sections()) if site().catalogue.store.current() else None
    return render_template("staff/copy_fields.html", sections=sections, PARTS=PARTS)


def _posted_section() -> Section:
    """The section whose form was sent. Only a field that the page offers can be changed."""
    for section in _sections():
        if section.field.key == request.form.get("field") and not section.is_locked:
            return section
    raise InputError(_("This field can no longer be chosen. Nothing was saved."))


def _posted_parts(section: Section) -> Parts:
    """The subfield that the form gives to each part. Raises `InputError` if there is none, or two for one part."""
    subfields: dict[str, str] = {}
    for code in section.examples:
        part = request.form.get(f"{section.field.key}:{code}")
        if not part:
            continue
        if part not in PARTS:
            abort(400)
        if part in subfields:
            raise InputError(_("Choose one subfield only for “%(part)s”. Nothing was saved.", part=_(PARTS[part])))
        subfields[part] = code
    if not subfields:
        raise InputError(_("Choose at least one subfield to publish. Nothing was saved."))
    return Parts(**subfields)


@blueprint.post("")
def confirm() -> ResponseReturnValue:
    """Store what a field's subfields mean, and index the catalogue again."""
    section = _posted_section()
    parts = _posted_parts(section)
    if section.saved and section.saved != parts:
        forms.refuse_if_changed(
            {f"{section.field.key}:{code}": section.meanings.get(code, "") for code in section.examples}
        )
    stored_settings.change(site().index, copy_fields.KEY, {section.field.key: msgspec.structs.asdict(parts)})
    return apply_saved()


@blueprint.post("/withdraw")
def withdraw() -> ResponseReturnValue:
    """Make a field private again, and index the catalogue again."""
    field = _posted_section().field
    forms.ask_first(_("Stop showing the copies in field %(tag)s?", tag=field.tag), _("Make the field private again"))
    stored_settings.change(site().index, copy_fields.KEY, {field.key: ""})
    return apply_saved()
