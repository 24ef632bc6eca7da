"""The session cookie, which exists under staff addresses only: public pages never open the accounts."""

from flask import Flask, Request, Response, current_app, g, request
from flask.sessions import SecureCookieSession, SecureCookieSessionInterface
from flask.typing import ResponseReturnValue
from itsdangerous import URLSafeTimedSerializer

from opac.library.accounts import AccountError, Accounts
from opac.web.site.context import site

COOKIE = "staff"
PREFIXES = ("staff", "lab")
"""The first segment of every guarded address."""


def accounts() -> Accounts:
    """The staff accounts of this site."""
    return Accounts(site().index)


def begin_session(token: str, answer: ResponseReturnValue) -> Response:
    """Set the cookie in a request that began before there was any account, and so has no session."""
    g.secret = accounts().secret()
    session = SecureCookieSession()
    session["token"] = token
    response = current_app.make_response(answer)
    current_app.session_interface.save_session(current_app, session, response)
    return response


class StaffSessions(SecureCookieSessionInterface):
    """Flask's cookie sessions, for staff addresses only, signed with the key that is kept with the accounts."""

    def open_session(self, app: Flask, request: Request) -> SecureCookieSession | None:
        """The session of a staff request, or None for a public one or if there is no account.

        It leaves the signing key in `g.secret`, or sets `g.accounts_unusable` if the accounts cannot be read.
        """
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
        """The signer of the cookie, which uses the accounts' key."""
        return URLSafeTimedSerializer(g.secret, salt=self.salt, serializer=self.serializer)

    def get_cookie_name(self, app: Flask) -> str:
        """The name of the cookie."""
        return COOKIE

    def get_cookie_path(self, app: Flask) -> str:
        """The site's root, so that sites under other prefixes do not get the cookie."""
        return request.script_root or "/"

    def get_cookie_secure(self, app: Flask) -> bool:
        """Whether the cookie is for HTTPS only, as it is when the request came that way."""
        return request.is_secure

    def get_cookie_samesite(self, app: Flask) -> str:
        """The SameSite rule of the cookie: other sites' forms do not send it."""
        return "Lax"
