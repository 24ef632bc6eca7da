"""What happens before and after the view of every guarded form."""

import hashlib
import hmac
from contextlib import ExitStack, suppress

from flask import Blueprint, Response, current_app, flash, g, redirect, request, session
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.exceptions import ServiceUnavailable

from indexer.support.errors import InputError
from indexer.support.i18n import _
from opac.web.site.context import site
from opac.web.site.forms import pages
from opac.web.site.forms.edits import is_edited
from opac.web.site.forms.stamps import FIELD, Stamp, received
from opac.web.site.forms.store import FormStore, KeptForm, Receipt

NEVER_KEPT = ("password", "again", "current", "csrf_token", FIELD)
_MESSAGES = "_flashes"
"""Where Flask keeps flashed messages in the session."""


def watch(area: Blueprint) -> None:
    """Apply the mechanism to a blueprint's pages and forms. It comes after the check of the login."""
    area.before_request(_before_view)
    area.after_request(_after_view)
    area.teardown_request(_let_go)


def back_to_form(error: Exception, status: int) -> ResponseReturnValue | None:
    """For an error handler: the way back to the form, with the error above it. None if no page sent the request."""
    stamp = g.get("acting")
    if not (stamp and stamp.page):
        return None
    g.refusal_status = status
    flash(str(error), "error")
    return redirect(request.script_root + stamp.page, 303)


def keep_for_later(status: int = 200) -> str | None:
    """Keep a form whose session has ended, and return the address of its page. None if no page sent the request."""
    stamp = received()
    if not (stamp and stamp.page and g.get("staff") in (None, stamp.account)):
        return None
    with suppress(InputError):
        _add_kept_files(stamp)
    message = _("Your session had ended, so nothing was changed. Check the form, then send it again.")
    _put_aside(stamp, status, message)
    return stamp.page


def show_again() -> None:
    """Say that the view answers with the form's own page, as for a preview. What was typed is put back in it."""
    g.shown_again = True


def refuse_file(field: str) -> None:
    """Say that an uploaded file is at fault, so that the form does not offer it again."""
    g.refused_file = field


def _store() -> FormStore:
    return FormStore(site().index)


def _before_view() -> ResponseReturnValue | None:
    """The earlier answer if this form has just been sent, or None once it is this request's turn."""
    if request.method == "GET":
        g.kept_form = _take_kept_form()
    stamp = received() if request.method == "POST" else None
    if not stamp:
        return None
    _take_turn()
    g.sent = _checksum()
    receipt = _store().read(stamp.id, Receipt)
    if receipt and receipt.sent == g.sent:
        session[_MESSAGES] = receipt.messages
        return redirect(receipt.location, 303)
    g.acting = stamp
    g.earlier_messages = len(session.get(_MESSAGES, []))
    _add_kept_files(stamp)
    return None


def _take_turn() -> None:
    """Wait until no other form is in this view, so that what a view finds saved stays so until it has acted."""
    g.turn = ExitStack()
    try:
        g.turn.enter_context(_store().turn(request.endpoint or ""))
    except TimeoutError:
        raise ServiceUnavailable from None
    except OSError as error:  # The folder is read-only or full, which the view will say if it has to write.
        current_app.logger.warning("A form may act twice: %s", error)


def _after_view(response: Response) -> Response:
    stamp: Stamp | None = g.get("acting")
    if stamp and response.location:
        _settle(stamp, response)
    elif g.get("staff") and response.mimetype == "text/html" and not response.is_streamed:
        _finish_page(stamp, response)
    return response


def _let_go(_error: BaseException | None) -> None:
    if turn := g.pop("turn", None):
        turn.close()


def _settle(stamp: Stamp, response: Response) -> None:
    """Note that the form acted. If its view had only errors to tell, send it back to its page."""
    messages = session.get(_MESSAGES, [])[g.earlier_messages :]
    if messages and all(kind == "error" for kind, _text in messages):
        if stamp.page:
            _put_aside(stamp, g.get("refusal_status", 200))
            response.location = request.script_root + stamp.page
        return
    with suppress(OSError):  # What was done is done, and must be told as such.
        _store().write(stamp.id, Receipt(g.sent, response.location or "", messages))
    _remove_kept_files(stamp)
    _store().expire()


def _finish_page(stamp: Stamp | None, response: Response) -> None:
    html = response.get_data(as_text=True)
    if FIELD not in html:
        return
    kept: KeptForm | None = g.get("kept_form")
    if kept and response.status_code == 200:
        response.status_code = kept.status
    if stamp and (response.status_code in (400, 409) or "shown_again" in g):
        kept = _as_kept(stamp)
    page = stamp.page if stamp else _this_page() if request.method == "GET" else ""
    response.set_data(pages.finished(html, page, kept))


def _this_page() -> str:
    return request.full_path.rstrip("?")


def _take_kept_form() -> KeptForm | None:
    """The form that waits for this account on this page. It is shown once."""
    key = f"{g.staff} {request.path}"
    kept = _store().read(key, KeptForm)
    if kept:
        _store().remove(key)
        if kept.message:
            flash(kept.message, "error")
    return kept


def _put_aside(stamp: Stamp, status: int, message: str = "") -> None:
    kept = _as_kept(stamp)
    kept.status = status
    kept.message = message
    try:
        _store().expire()
        _store().write(f"{stamp.account} {stamp.page.partition('?')[0]}", kept)
    except OSError as error:
        current_app.logger.warning("A form could not be kept: %s", error)


def _as_kept(stamp: Stamp) -> KeptForm:
    """This request's form, with its files copied to the store."""
    files: dict[str, list[tuple[str, str]]] = {}
    for field, file in request.files.items(multi=True):
        if file.filename and field != g.get("refused_file") and not file.stream.closed:
            with suppress(OSError):
                key = _store().keep_file(stamp.account, file.stream)
                files.setdefault(field, []).append((key, file.filename))
    _remove_kept_files(stamp)
    edited = [name for name in stamp.shown if is_edited(name)]
    return KeptForm(
        target=request.script_root + request.path,
        fields={name: values for name, values in request.form.lists() if name not in NEVER_KEPT},
        edited=edited,
        shown={} if "told_of_changes" in g else {name: stamp.shown[name] for name in edited},
        files=files,
    )


def _kept_files() -> list[list[str]]:
    """The key, field and name of each kept file that the form asks to use."""
    return [parts for value in request.form.getlist(pages.KEPT_FILE) if len(parts := value.split("/", 2)) == 3]


def _add_kept_files(stamp: Stamp) -> None:
    """Put the kept files among the request's, in the fields for which no other was chosen."""
    files = MultiDict((field, file) for field, file in request.files.items(multi=True) if file.filename)
    chosen = set(files)
    for key, field, filename in _kept_files():
        if field not in chosen:
            try:
                files.add(field, FileStorage(_store().open_file(stamp.account, key), filename, field))
            except OSError:
                raise InputError(_("%(file)s is no longer kept. Choose it again.", file=filename)) from None
            request.files = files  # type: ignore[assignment]


def _remove_kept_files(stamp: Stamp) -> None:
    for key, field, _filename in _kept_files():
        for file in request.files.getlist(field):
            file.close()
        _store().remove_file(stamp.account, key)


def _checksum() -> str:
    """A checksum of all that was sent. It is keyed by the session's token, since a form may hold a password."""
    sent: list[object] = [request.full_path, sorted(request.form.lists())]
    for file in (file for _field, file in request.files.items(multi=True)):
        content = hashlib.sha256()
        while piece := file.stream.read(1 << 20):
            content.update(piece)
        file.stream.seek(0)
        sent.append((file.filename, content.hexdigest()))
    return hmac.new(session["token"].encode(), ascii(sent).encode(), "sha256").hexdigest()
