"""What the catalogue does with patrons' data, told from the settings in force so that it stays true."""

from typing import NamedTuple

from indexer.settings.model import Settings
from indexer.support.i18n import _, ngettext
from opac.library.accounts import SESSION_SECONDS
from opac.library.searches import TOTALS_YEARS
from opac.web.public import selection
from opac.web.site import covers, languages, sessions
from opac.web.site.context import site
from opac.web.site.shelves import MANAGER_COOKIE, shelves

DAY_SECONDS = 24 * 3600


class Cookie(NamedTuple):
    """A cookie that the site may set, as patrons are told of it."""

    name: str
    purpose: str
    duration: str


def cookies() -> list[Cookie]:
    """Every cookie that the site may set."""
    return [
        Cookie(
            languages.COOKIE,
            _("Remembers your language, if you choose one."),
            _days(languages.COOKIE_SECONDS // DAY_SECONDS),
        ),
        Cookie(
            selection.COOKIE,
            _("Holds the numbers of the documents in your selection, if you make one."),
            _days(selection.COOKIE_SECONDS // DAY_SECONDS),
        ),
        Cookie(
            sessions.COOKIE,
            _(
                "Is set by the staff pages alone, for a login of at most %(hours)s hours.",
                hours=SESSION_SECONDS // 3600,
            ),
            _("until the browser is closed"),
        ),
        Cookie(
            MANAGER_COOKIE,
            _("Is set when a manager logs in, to show them their links. It names nobody."),
            _("until the browser is closed"),
        ),
        *_kiosk_cookies(),
    ]


def has_kiosks() -> bool:
    """Whether a shelf is served as a catalogue, and so as a kiosk."""
    return any(shelf.is_catalogue for shelf in shelves().for_patrons().values())


def _kiosk_cookies() -> list[Cookie]:
    if not has_kiosks():
        return []
    return [
        Cookie(
            f"kiosk_{name}",
            _("On the library’s kiosks, stands for “%(cookie)s”. It is erased when your visit ends.", cookie=name),
            _("until the browser is closed"),
        )
        for name in (languages.COOKIE, selection.COOKIE)
    ]


def facts() -> dict[str, list[str]]:
    """The sentences that are true of this site now, under their headings."""
    settings = site().settings
    return {
        _("Your searches"): _searches(settings),
        _("Server logs"): _logs(settings),
        _("Other sites"): [_covers(settings), *_links(settings)],
    }


def _days(count: int) -> str:
    return ngettext("%(num)s day", "%(num)s days", count)


def _searches(settings: Settings) -> list[str]:
    if settings.engine == "whoosh":
        where = _("Your searches are handled on the catalogue’s server, and sent nowhere else.")
    else:
        where = _("Your searches are handled by the catalogue’s server and by the search engine set up for it.")
    told = [where, _("Search by meaning, where it is offered, calls on no outside service.")]
    if settings.staff.count_searches:
        told.append(_("Searches are counted, whatever they find."))
        told.append(_("Weekly totals, which hold no words, are kept for %(years)s years.", years=TOTALS_YEARS))
    elif settings.staff.count_failed_searches:
        told.append(_("Only the searches that find nothing are counted."))
    else:
        return [*told, _("Searches are not counted.")]
    kept = _(
        "Their words, their day and how they fared are kept for %(duration)s, with no IP address and no cookie."
        " Words that come with an email address or a long number are not kept.",
        duration=_days(settings.staff.keep_searches_days),
    )
    return [*told, kept]


def _logs(settings: Settings) -> list[str]:
    if settings.server.access_log:
        visits = _("Each request is logged with its time, its kind and its outcome, without your IP address.")
    else:
        visits = _("The catalogue logs its errors, and keeps no log of visits.")
    if settings.server.log_queries:
        detail = _(
            "What is logged includes the whole address of the page, and so the words searched or the record read."
            " A malformed request may be logged with its IP address."
        )
    else:
        detail = _("What is logged includes neither the words searched nor the record read.")
    return [visits, detail, _("A failed login to the staff pages is noted with its IP address, to limit attempts.")]


def _covers(settings: Settings) -> str:
    if not (origins := covers.origins(settings.covers)):
        return _("The catalogue’s pages load nothing from another site.")
    return _(
        "Your browser fetches covers from these sites, which see your IP address and the covers shown: %(sites)s.",
        sites=", ".join(dict.fromkeys(map(_host, origins))),
    )


def _links(settings: Settings) -> list[str]:
    library = settings.library
    told = []
    if library.availability_url:
        told.append(
            _(
                "To tell whether a document is in, the server sends its number to the library’s management system."
                " It sends nothing about you."
            )
        )
    if library.reserve_url:
        told.append(
            _(
                "A link to reserve leads to %(site)s, which learns of the document only if you follow it.",
                site=_host(library.reserve_url),
            )
        )
    if library.ask_url:
        told.append(
            _(
                "A link to ask the librarians or suggest a purchase leads to %(site)s."
                " It may carry the words of your search, only if you follow it.",
                site=_host(library.ask_url),
            )
        )
    return told


def _host(address: str) -> str:
    """The site of a web address, or the mailbox of a `mailto:` one."""
    without_query = address.partition("?")[0].partition("#")[0]
    if without_query.startswith("mailto:"):
        return without_query.removeprefix("mailto:")
    return without_query.partition("://")[2].partition("/")[0].rpartition("@")[2] or without_query
