"""A shelf's page, its feed, and its frame for another site."""

from flask import Blueprint

blueprint = Blueprint("shelves", __name__)
