"""Where managers write the library's pages."""

from flask import Blueprint

blueprint = Blueprint("pages", __name__, url_prefix="/pages")
