"""What every staff and lab form does: it acts once, loses nothing that was typed, and undoes nobody's work.

A new form calls `csrf()` of `staff/forms.html`, or is an `action()`, and posts to a blueprint under `login.guard`. Its
page shows what is saved, never `request.form`. Its view redirects when it has acted, and raises a `SommaireError`
before it changes anything when it cannot. With no more code:

- A second click gets the answer of the first, and the view is not called again.
- After an error or an ended session, the form's page comes back with what was typed and the files that were chosen.

Two things are the view's to say:

    for name, value in forms.changes({"name": shelf.name, "note": shelf.note}).items():  # It edits what is saved.
        ...
    forms.ask_first(_("Delete “%(name)s”?", name=shelf.name), _("Delete the shelf"))  # It destroys.

All this rests on the form's `Stamp`. A script sends none: all that it sends is applied, and it is asked nothing.
"""

from opac.web.site.forms.edits import Stale, changes, is_edited, refuse_if_changed
from opac.web.site.forms.hooks import back_to_form, keep_for_later, refuse_file, show_again, watch
from opac.web.site.forms.questions import ask_first

__all__ = [
    "Stale",
    "ask_first",
    "back_to_form",
    "changes",
    "is_edited",
    "keep_for_later",
    "refuse_file",
    "refuse_if_changed",
    "show_again",
    "watch",
]
