"""The one parser of printed tables: positioned lines, from a text, a PDF or a picture, become a tree of entries.

`layout` puts lines in rows, column by column. `furniture` drops the rows that are not entries. `pages` takes the page
numbers off the rest. `joining` makes entries of wrapped rows and their `authors`. `levels` nests them
by their `looks`.
"""

from collections.abc import Sequence

from indexer.contents.model import Line, TableEntry
from indexer.contents.parser.furniture import without_furniture
from indexer.contents.parser.joining import Draft, drafts_of
from indexer.contents.parser.layout import rows_of
from indexer.contents.parser.levels import depths
from indexer.contents.parser.pages import with_pages
from indexer.contents.parser.wording import is_heading
from indexer.contents.tree import nested

_PROSE_CHARACTERS = 110
"""With no pages and no numbers, entries longer than this on average are paragraphs."""
_LEAST_BARE_TITLES = 3
_MARKED_SHARE = 0.3


def parse(lines: Sequence[Line]) -> list[TableEntry]:
    """The entries that the lines show. There are none if the lines are not a table of contents."""
    rows = rows_of(lines)
    has_heading = any(is_heading(row.text) for row in rows)
    drafts = drafts_of(with_pages(without_furniture(rows)))
    if not drafts or not _is_a_table(drafts, has_heading):
        return []
    return nested(zip(depths(drafts), (draft.entry() for draft in drafts), strict=True))


def _is_a_table(drafts: list[Draft], has_heading: bool) -> bool:
    """Whether the entries have pages or numbers, or else are a list of titles and not prose."""
    marked = sum(bool(draft.page or draft.numbering) for draft in drafts)
    if marked >= _MARKED_SHARE * len(drafts):
        return True
    if sum(len(draft.title) for draft in drafts) > _PROSE_CHARACTERS * len(drafts):
        return False
    sentences = sum(draft.title.endswith((".", ",")) or len(draft.rows) > 1 for draft in drafts)
    return has_heading or (len(drafts) >= _LEAST_BARE_TITLES and 2 * sentences < len(drafts))
