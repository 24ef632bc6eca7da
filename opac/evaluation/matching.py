"""Finds the records that imported judgments are about. A record's number means nothing in another catalogue."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from msgspec.structs import replace

from indexer.support.i18n import _
from indexer.text.tables import ARTICLES
from indexer.text.words import words
from opac.evaluation.model import Judgment
from opac.evaluation.records import cards
from opac.search.request.state import BadRequest, SearchState
from opac.search.searcher import Searcher

AFTER_TITLE_PROPER = re.compile(r":| [/=(\[]")
EXAMPLES = 3
MAX_CANDIDATES = 200
"""If more records than this have a title's words, the title is too common to tell one."""


class Matched(NamedTuple):
    """What became of a file's judgments."""

    judgments: list[Judgment]
    """Those to use, under this catalogue's numbers."""
    moved: list[Judgment]
    """Those of them whose record was found by its title."""
    left_out: list[Judgment]

    @property
    def warnings(self) -> list[str]:
        """What the user must be told, translated."""
        said = []
        if self.moved:
            sentence = _(
                "Judgments given to the only record that has their title, since their number is not that "
                "record’s here: %(count)s.",
                count=len(self.moved),
            )
            said.append(f"{sentence} {_examples(self.moved)}")
        if self.left_out:
            sentence = _(
                "Judgments left out, since neither their number nor their title tells which record of this "
                "catalogue they are about: %(count)s.",
                count=len(self.left_out),
            )
            said.append(f"{sentence} {_examples(self.left_out)}")
        return said


def match_records(searcher: Searcher, judgments: Sequence[Judgment]) -> Matched:
    """Checks each judgment's number against its title, and goes by the title where they disagree.

    If most titles are not under their numbers, the file is of another catalogue, and no number is trusted alone.
    """
    found = cards(searcher, {one.record for one in judgments})
    titled = [one for one in judgments if words(one.title)]
    agreeing = {one for one in titled if one.record in found and _same_title(found[one.record].title, one.title)}
    contradicted = {one for one in titled if one.record in found} - agreeing
    is_foreign = 2 * len(agreeing) < len(titled)
    doubtful = set(judgments) - agreeing if is_foreign else contradicted
    kept = {
        (one.topic, one.record): replace(one, title=found[one.record].title) if one.record in found else one
        for one in judgments
        if one not in doubtful
    }
    only_record = cache(lambda title: _only_record(searcher, title))
    moved, left_out = [], []
    for one in filter(doubtful.__contains__, judgments):
        record = only_record(one.title)
        if record and (one.topic, record) not in kept:
            kept[one.topic, record] = replace(one, record=record)
            moved.append(one)
        else:
            left_out.append(one)
    return Matched(list(kept.values()), moved, left_out)


def retitled_warning(searcher: Searcher, judgments: Sequence[Judgment]) -> str:
    """A warning if the numbers of stored judgments now belong to records with other titles, or an empty string."""
    titled = [one for one in judgments if words(one.title)]
    found = cards(searcher, {one.record for one in titled})
    others = [one for one in titled if one.record in found and not _same_title(found[one.record].title, one.title)]
    if not others:
        return ""
    sentence = _("Judgments whose record now has another title, to check: %(count)s.", count=len(others))
    return f"{sentence} {_examples(others)}"


def _examples(judgments: Sequence[Judgment]) -> str:
    """A sentence that names the first few records of these judgments."""
    names = dict.fromkeys(f"{one.title[:60]} ({one.record[:40]})".strip() for one in judgments)
    return _("For example: %(records)s.", records=" · ".join(list(names)[:EXAMPLES]))


def _same_title(one: str, other: str) -> bool:
    """Whether two titles are the same. One may lack the other's opening article, or what follows its title proper."""
    one_proper, other_proper = (AFTER_TITLE_PROPER.split(title)[0] for title in (one, other))
    return _filed(one) in (_filed(other), _filed(other_proper)) or _filed(other) == _filed(one_proper)


def _filed(title: str) -> list[str]:
    """A title's words without its opening article."""
    terms = words(title)
    return terms[1:] if terms[1:] and terms[0] in ARTICLES else terms


def _only_record(searcher: Searcher, title: str) -> str | None:
    """The number of the record that has just this title, or None if none has or several have."""
    terms = words(title)
    if not terms:
        return None
    try:
        state = SearchState.from_params([("q", " ".join(terms)), ("field", "title"), ("literal", "on")])
        hits = searcher.hits(searcher.plan(state).complete, MAX_CANDIDATES + 1)
    except BadRequest:
        return None
    same = [hit.id for hit in hits if words(hit.title) == terms]
    return same[0] if len(same) == 1 and len(hits) <= MAX_CANDIDATES else None
