"""A record's tables of contents, prepared for the page: highlighted, and unfolded where it matters."""

from collections.abc import Callable
from dataclasses import dataclass

from markupsafe import Markup

from indexer.mapping.description import Contents, Entry

UNFOLDED_UP_TO = 80
"""A longer table starts folded, except on the way to an entry that holds a searched word."""


@dataclass(slots=True)
class Node:
    """An entry of a table of contents, with the searched words marked."""

    entry: Entry
    title: Markup
    info: Markup
    children: list["Node"]
    leads_to_match: bool


class ContentsTree:
    """A record's tables of contents as trees of nodes, with the entries that match, the best first."""

    def __init__(self, contents: list[Contents], mark: Callable[[str], Markup]) -> None:
        self._mark = mark
        self.size = 0
        self.matches: list[Node] = []
        self.volumes = [(volume, [self._node(entry) for entry in volume.entries]) for volume in contents]
        self.matches.sort(key=lambda node: (-(node.title + node.info).count("<mark>"), node.entry.number))
        self.unfolded = self.size <= UNFOLDED_UP_TO
        self.foldable = len(contents) > 1 or self.size > sum(len(volume.entries) for volume in contents)

    def _node(self, entry: Entry) -> Node:
        self.size += 1
        title = self._mark(entry.title)
        info = self._mark(entry.info) if entry.info else Markup()
        children = [self._node(child) for child in entry.children]
        found = "<mark>" in title or "<mark>" in info
        node = Node(entry, title, info, children, found or any(child.leads_to_match for child in children))
        if found:
            self.matches.append(node)
        return node
