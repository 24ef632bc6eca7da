"""How each kind of service is asked, and which kind an address is."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from indexer.support import http
from opac.availability import daia, ilsdi, koha_rest
from opac.availability.copies import LiveCopies, ServiceError

POLICY = http.Policy(user_agent="Sommaire", max_bytes=4 << 20)
"""No redirect and no proxy: only the address in the settings is ever asked."""


def get(url: str, deadline: float) -> http.Response:
    """The service's response, or a `ServiceError` that quotes neither the address nor the answer."""
    try:
        return http.get(url, POLICY, deadline)
    except http.TooSlow:
        raise ServiceError("too slow") from None
    except http.TooLarge:
        raise ServiceError(f"an answer of more than {POLICY.max_bytes} bytes") from None
    except http.ConnectionFailed as error:
        raise ServiceError(error.cause_name) from None


def _content(response: http.Response) -> bytes:
    if response.status != 200:
        raise ServiceError(f"HTTP {response.status}")
    return response.body


def _has_next_page(response: http.Response) -> bool:
    return "next" in response.headers.get("Link", "")


class Service(ABC):
    """A library system's availability service. It is asked for `batch` records at most at a time."""

    numbers = r"[A-Za-z0-9][A-Za-z0-9_.:-]*"
    """What can be asked for without being read as another record's number, or as two."""
    batch = 50

    def __init__(self, url: str) -> None:
        self.address = urlsplit(url)
        self.parameters = dict(parse_qsl(self.address.query))

    def url(self, path: str = "", **parameters: str) -> str:
        """The service's address, with a path and parameters added."""
        path = self.address.path.rstrip("/") + path if path else self.address.path
        return self.address._replace(path=path, query=urlencode(self.parameters | parameters)).geturl()

    @abstractmethod
    def ask(self, numbers: Sequence[str], deadline: float) -> LiveCopies:
        """The copies of these records, by the deadline on the monotonic clock. Raises `ServiceError`."""


class IlsDi(Service):
    """ILS-DI with its parameters in the query: GetAvailability, unless the address names GetRecords."""

    takes_language = True
    """A recent Koha translates its statuses unless asked for English. An older one refuses to be asked."""

    def ask(self, numbers: Sequence[str], deadline: float) -> LiveCopies:
        parameters = {"id": " ".join(numbers)}
        if self.parameters.get("service") != "GetRecords":
            parameters |= {"service": "GetAvailability", "id_type": "bib"}
            if self.takes_language:
                try:
                    return ilsdi.read(_content(get(self.url(**parameters, language="en"), deadline)))
                except ilsdi.IllegalParameter:
                    self.takes_language = False
        return ilsdi.read(_content(get(self.url(**parameters), deadline)))


class KohaIlsDi(IlsDi):
    """Koha's ILS-DI, whose record numbers are integers."""

    numbers = "[1-9][0-9]*"


class Nanook(Service):
    """Nanook's ILS-DI, with its parameters in the path. It is asked for one record at a time, as Bokeh asks it."""

    batch = 1

    def ask(self, numbers: Sequence[str], deadline: float) -> LiveCopies:
        [number] = numbers
        url = self.url(f"/service/GetRecords/id/{quote(number)}")
        return ilsdi.read(_content(get(url, deadline)))


class KohaRest(Service):
    """Koha's public REST API, which answers for one record at a time."""

    numbers = KohaIlsDi.numbers
    batch = 1

    def ask(self, numbers: Sequence[str], deadline: float) -> LiveCopies:
        [number] = numbers
        response = get(self.url(f"/public/biblios/{number}/items", _per_page="1000"), deadline)
        if response.status == 404 or _has_next_page(response):
            return {}
        return {number: koha_rest.read(_content(response))}


class Daia(Service):
    """A DAIA server. One that refuses several ids together is from then on asked for one at a time."""

    numbers = r"[^|]+"
    batch = 20

    def ask(self, numbers: Sequence[str], deadline: float) -> LiveCopies:
        pattern = self.parameters.get("id", "{id}")
        asked = {pattern.replace("{id}", number): number for number in numbers}
        response = get(self.url(id="|".join(asked), format="json"), deadline)
        if response.status == 422 and len(numbers) > 1:
            self.batch = 1
            return {key: copies for number in numbers for key, copies in self.ask([number], deadline).items()}
        found = {asked.get(key, key): copies for key, copies in daia.read(_content(response), asked).items()}
        rest = [number for number in numbers if number not in found]
        if _has_next_page(response) and 0 < len(rest) < len(numbers):
            found |= self.ask(rest, deadline)  # The link to the rest could lead anywhere, so it is not followed.
        return found


def service_at(url: str) -> Service:
    """The kind of service that an address shows. Any that is not recognised is taken for DAIA."""
    address = urlsplit(url)
    path = address.path.rstrip("/")
    if path.endswith("/ilsdi.pl"):
        return KohaIlsDi(url)
    if re.search(r"(^|&)service=Get(Records|Availability)(&|$)", address.query):
        return IlsDi(url)
    if re.search(r"/ilsdi(/[^/]+)?$", path):  # It may end with the name of a database.
        return Nanook(url)
    return KohaRest(url) if path.endswith("/api/v1") else Daia(url)
