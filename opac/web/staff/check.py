"""What in the records hurts searching: a summary by rule, each rule's findings, and their export."""

from flask import Blueprint, Response, abort, current_app, render_template, request, url_for

from indexer.quality.audit import Audit
from indexer.settings.quality_rules import RULES
from indexer.support.errors import CatalogueError
from indexer.support.i18n import N_, _
from opac.export.findings import write_findings
from opac.web.site.context import searcher, site
from opac.web.site.login import guard, notice
from opac.web.site.paging import Pager
from opac.web.staff.audits import AuditSlot

PAGE_SIZE = 50
PATIENCE_SECONDS = 2
REFRESH_SECONDS = 3

blueprint = Blueprint("check", __name__, url_prefix="/staff/check")
guard(blueprint, N_("Record quality"), "check.summary")


def _audit(rule: str | None = None) -> Audit:
    """The live generation's audit. While it is being computed, the request ends with a waiting page."""
    if rule is not None and (rule not in RULES or rule in site().settings.check.off):
        abort(404)
    generation = searcher().index.name
    try:
        found = AuditSlot(site().index).audit(generation, site().settings, PATIENCE_SECONDS)
    except (CatalogueError, OSError) as error:
        current_app.logger.error("%s", error)
        abort(notice(503, _("The check failed"), _("The server’s log says why. Reload this page to try again.")))
    if found is None:
        waiting = notice(202, _("Checking the records…"), _("The report will appear here when it is ready."))
        waiting.headers["Refresh"] = str(REFRESH_SECONDS)
        abort(waiting)
    return found


@blueprint.get("")
def summary() -> str:
    """The page that counts the findings of each rule."""
    found = _audit()
    counts = {name: len(findings) for name, findings in found.findings.items()}
    return render_template("staff/check.html", audit=found, counts=counts, rules=RULES)


@blueprint.get("/<rule>")
def findings(rule: str) -> str:
    """A page of one rule's findings."""
    found = _audit(rule).findings[rule]
    last = max(1, -(-len(found) // PAGE_SIZE))
    page = min(max(request.args.get("page", 1, int), 1), last)
    pager = Pager(page, PAGE_SIZE, len(found), lambda number: url_for(".findings", rule=rule, page=number))
    shown = found[(page - 1) * PAGE_SIZE : page * PAGE_SIZE]
    return render_template("staff/findings.html", name=rule, rule=RULES[rule], findings=shown, pager=pager)


@blueprint.get("/export.csv")
def export() -> Response:
    """The findings as CSV: those of the `rule` in the query string, or all."""
    rule = request.args.get("rule")
    found = _audit(rule).findings
    response = Response(write_findings({rule: found[rule]} if rule else found), mimetype="text/csv")
    response.headers.set("Content-Disposition", "attachment", filename=f"{rule or 'check'}.csv")
    return response
