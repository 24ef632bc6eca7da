"""The application factory."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from flask import Flask

from indexer.settings.model import Settings
from indexer.support.resources import TEMPLATES
from opac.web import lab
from opac.web.api import cors, etags, health
from opac.web.api import routes as api
from opac.web.protocols import citing, crawlers, oai, opensearch, sru
from opac.web.public import advanced, availability, browse, exports, pages, records, selection, shelves
from opac.web.public import search as public
from opac.web.site import (
    asking,
    assets,
    compression,
    context,
    errors,
    first_account,
    kiosk,
    languages,
    login,
    logs,
    offers,
    proxy,
    room_pages,
    rooms,
    security,
    templating,
    theme,
    urls,
)
from opac.web.staff import area, check, contents, contents_import, front, manual, password, setup
from opac.web.staff.jobs import Jobs


class _Application(Flask):
    def ensure_sync(self, func: Callable[..., Any]) -> Callable[..., Any]:
        """No view or hook here is a coroutine, which Flask would otherwise check for each of them at every request."""
        return func


def create_app(index: Path, settings: Settings) -> Flask:
    """The site for one catalogue folder, which need not exist yet: pages answer 503 until it does."""
    app = _Application(__name__, template_folder=TEMPLATES, static_folder=TEMPLATES / "static")
    app.jinja_environment = templating.Templates
    compression.install(app)
    context.install(app, index, settings)
    try:
        Jobs(index).remove_copied_settings()
    except OSError as error:
        app.logger.warning("%s may hold a password, and cannot be deleted: %s", error.filename, error.strerror)
    rooms.install(app)
    proxy.install(app, settings.server)
    logs.install(app, settings.server)
    urls.install(app)
    languages.install(app)
    security.install(app)
    cors.install(app, settings.api)
    etags.install()
    theme.install(app)
    assets.install(app)
    room_pages.install(app)
    kiosk.install(app)
    templating.install(app)
    asking.install(app)
    errors.install(app)
    login.install(app)
    offers.install(app)
    area.install(app)
    availability.install(app, settings)
    app.register_blueprint(public.blueprint)
    app.register_blueprint(records.blueprint)
    app.register_blueprint(browse.blueprint)
    app.register_blueprint(advanced.blueprint)
    app.register_blueprint(selection.blueprint)
    app.register_blueprint(shelves.blueprint)
    app.register_blueprint(pages.blueprint)
    app.register_blueprint(exports.blueprint)
    app.register_blueprint(citing.blueprint)
    app.register_blueprint(crawlers.blueprint)
    app.register_blueprint(opensearch.blueprint)
    app.register_blueprint(api.blueprint)
    app.register_blueprint(oai.blueprint)
    app.register_blueprint(sru.blueprint)
    app.register_blueprint(health.blueprint)
    contents.install(app)
    app.register_blueprint(check.blueprint)
    app.register_blueprint(lab.blueprint)
    app.register_blueprint(front.blueprint)
    app.register_blueprint(setup.blueprint)
    app.register_blueprint(contents_import.blueprint)
    app.register_blueprint(manual.blueprint)
    app.register_blueprint(password.blueprint)
    app.register_blueprint(first_account.blueprint)
    return app
