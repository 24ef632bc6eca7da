"""Running behind a reverse proxy. Forwarded headers count only when the settings say that a proxy sets them."""

from collections.abc import Iterable
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask
from werkzeug.middleware.proxy_fix import ProxyFix

from indexer.settings.model import Server


def install(app: Flask, settings: Server) -> None:
    """Make the application see the public address, path prefix and client address that the settings call for."""
    inner, public, prefix = app.wsgi_app, urlsplit(settings.base_url), settings.root

    def placed(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if public.netloc:
            environ["wsgi.url_scheme"], environ["HTTP_HOST"] = public.scheme, public.netloc
        if prefix:
            # Some proxies pass the prefix on, and others take it off.
            path = environ.get("PATH_INFO", "")
            if f"{path}/".startswith(f"{prefix}/"):
                environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
            environ["SCRIPT_NAME"] = prefix
        return inner(environ, start_response)

    # Each proxy appends to X-Forwarded-For, but replaces the scheme. The host is that of the Host header.
    trusting = ProxyFix(placed, x_for=settings.proxies, x_proto=1)
    app.wsgi_app = trusting if settings.proxies else placed  # type: ignore[method-assign]
