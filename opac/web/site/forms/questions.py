"""Asking before a form destroys something."""

from flask import Response, abort, render_template, request

from opac.web.site.forms.stamps import received

ANSWER = "form_confirmed"


def ask_first(question: str, button: str) -> None:
    """Return if the user has agreed. If not, end the request with a page that asks, and sends the same fields again.

    Its stamp is among them, so the answer counts as the form itself. Uploaded files are not.
    """
    stamp = received()
    if stamp and ANSWER not in request.form:
        fields = [(name, value) for name, value in request.form.items(multi=True) if name != "csrf_token"]
        fields.append((ANSWER, "on"))
        page = render_template("staff/question.html", question=question, button=button, fields=fields, back=stamp.page)
        abort(Response(page))
