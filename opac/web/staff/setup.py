"""The managers' settings: their pages under one guard."""

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from indexer.settings import stored as stored_settings
from indexer.support.errors import SommaireError
from indexer.support.i18n import N_, _
from opac.web.site.context import site
from opac.web.site.login import guard, notice
from opac.web.staff import appearance, copy_fields, labels, people, vocabularies

blueprint = Blueprint("setup", __name__, url_prefix="/staff/settings")
for pages in (appearance, copy_fields, labels, vocabularies, people):
    blueprint.register_blueprint(pages.blueprint)
guard(blueprint, N_("Settings"), "setup.appearance.page", roles=("manager",))


@blueprint.app_template_global()
def overruled(key: str) -> bool:
    """Whether a setting comes from somewhere that prevails over these pages."""
    return stored_settings.overruled(site().settings, key)


@blueprint.errorhandler(SommaireError)
@blueprint.errorhandler(OSError)
def _failed(error: Exception) -> ResponseReturnValue:
    if request.method != "POST":
        return notice(503, _("The catalogue is unavailable"), str(error))
    flash(str(error), "error")
    return redirect(url_for(".page"), 303)
