"""A page as the fields of its form, and back."""

import re
from collections.abc import Mapping
from datetime import date
from typing import cast, get_args

from indexer.support.errors import InputError
from indexer.support.i18n import _
from opac.library.pages.conformity import Audit
from opac.library.pages.store import ACCESSIBILITY, LEGAL_PAGES, Language, Page, Place

MAX_TITLE = 100
MAX_TEXT = 30_000
MAX_NAMES = 30
MAX_RANK = 999
YEARS = range(2000, 2200)
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def fields_of(page: Page) -> dict[str, str]:
    """What the form shows of a page."""
    audit = page.audit
    return {
        "title": page.title,
        "body": page.text,
        "language": page.language,
        "visibility": "published" if page.is_published else "draft",
        "place": page.place,
        "rank": str(page.rank),
        "first_day": str(page.first_day or ""),
        "last_day": str(page.last_day or ""),
        "other_names": "\n".join(page.other_names),
        "auditor": audit.auditor if audit else "",
        "audit_day": str(audit.day) if audit else "",
        "audit_rate": f"{audit.rate:g}" if audit else "",
        "superseded": str(audit.superseded or "") if audit else "",
    }


def page_of(fields: Mapping[str, str], slug: str | None, today: date) -> Page:
    """The page that a form's fields describe. Raises `InputError` if one of them is wrong."""
    typed = {name: _CONTROLS.sub(" ", re.sub(r"\r\n?", "\n", value)).strip() for name, value in fields.items()}
    if not typed["title"]:
        raise InputError(_("Give the page a title."))
    if len(typed["body"]) > MAX_TEXT:
        raise InputError(_("The text is longer than %(most)s characters.", most=MAX_TEXT))
    page = Page(
        title=_line(typed["title"]),
        text=typed["body"],
        language=cast(Language, _one_of(typed["language"], get_args(Language))),
        is_published=_one_of(typed["visibility"], ("draft", "published")) == "published",
        place="footer" if slug in LEGAL_PAGES else cast(Place, _one_of(typed["place"], get_args(Place))),
        rank=_rank(typed["rank"]),
        first_day=_day(typed["first_day"]),
        last_day=_day(typed["last_day"]),
        other_names=_names(typed["other_names"]),
        audit=_audit(typed, today) if slug == ACCESSIBILITY else None,
    )
    _check_dates(page)
    return page


def _check_dates(page: Page) -> None:
    if page.place != "announcement":
        if page.first_day or page.last_day:
            raise InputError(_("Only an announcement has dates. Make the page one, or empty its dates."))
    elif not (page.first_day and page.last_day and page.first_day <= page.last_day):
        raise InputError(_("An announcement needs a first day, and a last day that is not before it."))


def _line(text: str) -> str:
    line = " ".join(text.split())
    if len(line) > MAX_TITLE:
        raise InputError(_("“%(start)s…” is longer than %(most)s characters.", start=line[:30], most=MAX_TITLE))
    return line


def _one_of(value: str, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise InputError(_("“%(value)s” is not among the choices.", value=value[:30]))
    return value


def _rank(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text) or not 1 <= int(text) <= MAX_RANK:
        raise InputError(_("The position is a whole number from 1 to %(most)s.", most=MAX_RANK))
    return int(text)


def _day(text: str) -> date | None:
    if not text:
        return None
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if day.year not in YEARS:
        raise InputError(_("“%(value)s” is not a date such as 2027-01-31.", value=text[:30]))
    return day


def _names(text: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(_line(name) for name in re.split(r"[\n,;]", text) if name.strip()))
    if len(names) > MAX_NAMES:
        raise InputError(_("A page may answer to at most %(most)s other searches.", most=MAX_NAMES))
    return names


def _audit(typed: Mapping[str, str], today: date) -> Audit | None:
    auditor = _line(typed["auditor"])
    day = _day(typed["audit_day"])
    rate = typed["audit_rate"].removesuffix("%").strip().replace(",", ".")
    if not (auditor or day or rate):
        return None
    if not (auditor and day and rate):
        raise InputError(_("An audit needs its author, its date and its rate. With no audit, leave all three empty."))
    if day > today:
        raise InputError(_("The audit’s date is in the future."))
    if not re.fullmatch(r"[0-9]{1,3}(\.[0-9]{1,2})?", rate) or float(rate) > 100:
        raise InputError(_("The rate is a number from 0 to 100, with at most two decimals."))
    return Audit(auditor, day, float(rate), _day(typed["superseded"]))
