"""Where managers make and arrange shelves."""

from flask import Blueprint, render_template

blueprint = Blueprint("shelves", __name__, url_prefix="/shelves")


@blueprint.get("")
def listed() -> str:
    """The list of shelves."""
    return render_template("staff/front/shelves.html")
