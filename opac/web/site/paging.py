"""Which page numbers to offer."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Pager:
    """The pages of a list of `total` entries, `size` to a page. `url` gives the address of each."""

    page: int
    size: int
    total: int
    url: Callable[[int], str]

    @property
    def last(self) -> int:
        """The number of the last page. An empty list has one page."""
        return max(1, -(-self.total // self.size))

    @property
    def numbers(self) -> list[int | None]:
        """The first page, the last and those around this one, with None for each gap."""
        near = range(max(1, self.page - 2), min(self.last, self.page + 2) + 1)
        numbers: list[int | None] = []
        previous = 0
        for page in sorted({1, *near, self.last}):
            numbers += [page] if page == previous + 1 else [None, page]
            previous = page
        return numbers
