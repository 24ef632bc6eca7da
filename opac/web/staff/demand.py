"""What patrons look for: totals by week, the commonest searches and purchases to consider, also as spreadsheets."""

from collections.abc import Iterator
from itertools import islice

from babel.dates import format_date
from flask import Blueprint, Response, abort
from markupsafe import Markup

from indexer.support.i18n import _, language
from opac.evaluation.charts import column_chart, figure, percent
from opac.export.spreadsheet import write_rows
from opac.library.pages.naming import PageNames
from opac.library.pages.store import Pages, local_day
from opac.library.searches import TOTALS_YEARS, Wanted, Week
from opac.search.request.state import SearchState
from opac.web.site.asking import finds_something, whole_library
from opac.web.site.context import site
from opac.web.site.counting import counted

WEEKS_SHOWN = 13
ROWS_SHOWN = 15
MAX_ROWS = 5000
"""The most searches in a spreadsheet."""
MAX_TRIED = 500
"""How many of the commonest failures are searched again, to see whether they still fail."""

Table = tuple[list[str], list[list[str]]]
"""A header and its rows."""

blueprint = Blueprint("demand", __name__, url_prefix="/searches")
blueprint.add_app_template_global(lambda: TOTALS_YEARS, "totals_years")


def overview() -> dict[str, object]:
    """What `staff/demand.html` shows."""
    weeks = counted().weeks()[-WEEKS_SHOWN:]
    view: dict[str, object] = {
        "purchases": list(islice(purchases(), ROWS_SHOWN)),
        "dismissed": counted().dismissed(MAX_TRIED),
        "weeks": weeks,
        "percent": percent,
    }
    if weeks:
        view["total"] = Week(weeks[0].monday, sum(week.searches for week in weeks), sum(week.failed for week in weeks))
        view["chart"] = _chart(weeks)
        view["commonest"] = counted().commonest(ROWS_SHOWN)
    return view


def purchases() -> Iterator[Wanted]:
    """The words that failed most often, were not dismissed, name no page, and still find nothing in any field."""
    library = whole_library()
    pages = Pages(site().index).for_patrons()
    page_names = PageNames({slug: page for slug, page in pages.items() if page.is_shown(local_day())})
    for wanted in counted().wanted(MAX_TRIED):
        state = SearchState(wanted.query)
        if page_names.named_by(wanted.query, site().settings.library.name):
            continue
        if not any(finds_something(library, state, field) for field in {"all", *wanted.fields}):
            yield wanted


def _chart(weeks: list[Week]) -> Markup:
    columns = [(format_date(week.monday, "d MMM", language.get()), week.searches, week.failed) for week in weeks]
    title = _("Searches by week. The figures are in the table that follows.")
    return column_chart(columns, title, _("Searches"), _("With no result"))


@blueprint.get("/<name>.csv")
def spreadsheet(name: str) -> Response:
    """One of the page's tables, at full length, as CSV."""
    tables = {"weeks": _weeks_table, "commonest": _commonest_table, "purchases": _purchases_table}
    if name not in tables:
        abort(404)
    response = Response(write_rows(*tables[name]()), mimetype="text/csv")
    response.headers.set("Content-Disposition", "attachment", filename=f"searches-{name}.csv")
    return response


def _weeks_table() -> Table:
    header = [_("Week starting"), _("Searches"), _("With no result"), _("Share with no result (per cent)")]
    return header, [
        [week.monday.isoformat(), str(week.searches), str(week.failed), figure(100 * week.share, digits=1)]
        for week in counted().weeks()
    ]


def _commonest_table() -> Table:
    header = [_("Words searched"), _("Times"), _("With no result")]
    return header, [[one.query, str(one.times), str(one.failed)] for one in counted().commonest(MAX_ROWS)]


def _purchases_table() -> Table:
    header = [_("Words searched"), _("Times"), _("Different days"), _("Last seen")]
    return header, [[one.query, str(one.times), str(one.days), one.last] for one in purchases()]
