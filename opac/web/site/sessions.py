"""The session cookie, which exists under staff addresses only: public pages never open the accounts."""

from flask import Flask, Request, Response, current_app, g, request
from flask.sessions import SecureCookieSession, SecureCookieSessionInterface
from flask.typing import ResponseReturnValue
from itsdangerous import URLSafeTimedSerializer

from opac.library.accounts import AccountError, Accounts
from opac.web.site.context import site

PREFIXES = ("staff", "lab")
"""The first segment of every guarded address."""


def accounts() -> Accounts:
    return Accounts(site().index)


def begin(token: str, answer: ResponseReturnValue) -> Response:
    """Set the cookie in a request that began before there was any account, and so has no session."""
    g.secret, session = accounts().secret(), SecureCookieSession()
    session["token"] = token
    current_app.session_interface.save_session(current_app, session, response := current_app.make_response(answer))
    return response


class StaffSessions(SecureCookieSessionInterface):
    """Leaves the signing key in `g.secret` if there is an account, or `g.accounts_unusable` if they cannot be read."""

    def open_session(self, app: Flask, request: Request) -> SecureCookieSession | None:
        if request.path.split("/")[1] not in PREFIXES:
            return None
        try:
            if not accounts().names():
                return None
            g.secret = accounts().secret()
        except AccountError as error:
            current_app.logger.error("%s", error)
            g.accounts_unusable = True
            return None
        return super().open_session(app, request)

    def get_signing_serializer(self, app: Flask) -> URLSafeTimedSerializer:
        return URLSafeTimedSerializer(g.secret, salt=self.salt, serializer=self.serializer)

    def get_cookie_name(self, app: Flask) -> str:
        return "staff"

    def get_cookie_path(self, app: Flask) -> str:
        return request.script_root or "/"

    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure

    def get_cookie_samesite(self, app: Flask) -> str:
        return "Lax"
