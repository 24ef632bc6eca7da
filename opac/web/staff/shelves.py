"""Where managers make and arrange shelves."""

from flask import Blueprint

blueprint = Blueprint("shelves", __name__, url_prefix="/shelves")
