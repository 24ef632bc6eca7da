"""What the library puts before its public, shelves and pages: their staff pages under one guard."""

from flask import Blueprint

from opac.web.site.login import guard
from opac.web.staff import pages, shelves

blueprint = Blueprint("front", __name__, url_prefix="/staff/front")
for part in (shelves, pages):
    blueprint.register_blueprint(part.blueprint)
guard(blueprint, None, "front.shelves.listed", roles=("manager",))
