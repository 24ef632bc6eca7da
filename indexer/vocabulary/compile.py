"""Merges vocabularies into one table, following chains once so that a search never has to.

The first letter of a key says what it holds:

    c   a concept, by kind and heading key
    f   the compiled references from a form, by loose key
    n   a concept, by any number that records may link to
    i   a concept, by its own 001
    r   a rejected form, in filing order
    t   the rejected forms of a heading
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import msgspec

from indexer.support.notices import notice
from indexer.text.identifiers import record_number
from indexer.text.keys import heading_key, loose_key, same_accents
from indexer.text.words import words
from indexer.vocabulary.model import Assertion, CompiledReference, Concept, Kind, Problem, StatedReference
from indexer.vocabulary.names import shortened, typed_forms

_INVERSES = {"broader": "narrower", "narrower": "broader", "related": "related"}
_MAX_REACHED = 100
"""How many references a form is followed through, unless it is a plain chain. Real lists need fewer than ten."""
_MAX_SHOWN = 12


class _Target(NamedTuple):
    """A term that a form leads to."""

    label: str
    is_firm: bool
    """Every step on the way said *voir*, so there is nothing for the patron to choose."""
    is_end: bool = True
    """Records may be found under it. A form that only says *voir* is a step, not an end."""


class Compiler:
    """Gathers the statements of every vocabulary with `add`, then gives their one `table`."""

    def __init__(self, report: Callable[[Problem], None]) -> None:
        self._report = report
        self.concepts: dict[tuple[Kind, str], Concept] = {}
        self._stated: dict[str, list[StatedReference]] = defaultdict(list)
        """The stated references, by the heading key of their form."""
        self._links: dict[str, tuple[Kind, str]] = {}
        self._subjects: dict[str, list[Concept]] = defaultdict(list)
        self._ends: dict[str, Concept | None] = {}
        self._too_far: list[StatedReference] = []

    def add(self, statements: Iterable[Assertion]) -> None:
        """Takes in what one vocabulary states. Concepts with the same heading are merged."""
        for statement in statements:
            if isinstance(statement, Problem):
                self._report(statement)
            elif isinstance(statement, StatedReference):
                self._stated[heading_key(statement.source)].append(statement)
            elif heading_key(statement.label):
                self._merge(statement)

    def _merge(self, concept: Concept) -> Concept:
        key = (concept.kind, heading_key(concept.label))
        known = self.concepts.setdefault(key, concept)
        if known is not concept:
            for name in ("variants", "translations", "broader", "narrower", "related", "notes"):
                setattr(known, name, list(dict.fromkeys(getattr(known, name) + getattr(concept, name))))
        elif concept.kind == "subject":
            self._subjects[loose_key(words(concept.label))].append(concept)
        for number in filter(None, (concept.id, *concept.numbers)):
            self._links.setdefault(f"n{record_number(number)}", key)
        if concept.id:
            self._links.setdefault(f"i{concept.id}", key)
        return known

    def table(self) -> Iterator[tuple[str, bytes]]:
        """The compiled rows, in order of key. Call it once, after the last `add`."""
        self._settle_targets()
        self._complete_relations()
        self._report_loops()
        self._find_ends()
        table = self._reference_rows()
        self._report_too_far()
        encode = msgspec.msgpack.Encoder().encode
        for (kind, key), concept in self.concepts.items():
            table[f"c{kind[0]}{key}"] = encode(msgspec.structs.replace(concept, where="", numbers=[]))
        for link, (kind, key) in self._links.items():
            table[link] = encode((kind, self.concepts[kind, key].label))
        return ((key, table[key]) for key in sorted(table))

    def _reference_rows(self) -> dict[str, bytes]:
        """The rows whose keys begin with `f`, `r` and `t`."""
        references: dict[str, dict[CompiledReference, None]] = defaultdict(dict)  # Ordered, and without repeats.
        rejected_forms: dict[str, list[str]] = defaultdict(list)
        for reference in self._compiled():
            for form in typed_forms(reference.form) if reference.kind == "name" else [reference.form]:
                references[f"f{loose_key(words(form))}"][reference] = None
            if short := shortened(reference):
                references[f"f{loose_key(words(short.form))}"][short] = None
            if reference.relation in ("see", "choose"):
                references[f"r{reference.kind[0]}{heading_key(reference.form)}"][reference] = None
                rejected_forms[f"t{heading_key(reference.target)}"].append(reference.form)
        references.pop("f", None)  # Forms that have no word.
        encode = msgspec.msgpack.Encoder().encode
        return {key: encode(list(listed)) for key, listed in (references | rejected_forms).items()}

    def _report_too_far(self) -> None:
        if self._too_far:
            message = notice(
                "too_many_references",
                term=self._too_far[0].source,
                limit=_MAX_REACHED,
                count=len({id(first) for first in self._too_far}),
            )
            self._report(Problem(self._too_far[0].where, message))

    def _settle_targets(self) -> None:
        """Give each reference a target that exists, saying so when it had to be found or made."""
        for reference in [reference for listed in self._stated.values() for reference in listed]:
            key = heading_key(reference.target)
            if ("subject", key) in self.concepts or key in self._stated:
                continue
            near = self._subjects.get(loose_key(words(reference.target)), [])
            near = [c for c in near if same_accents(c.label, reference.target)]
            if len(near) == 1 and heading_key(near[0].label) != heading_key(reference.source):
                message = notice("target_guessed", target=reference.target, term=near[0].label)
                reference.target = near[0].label
            else:
                message = notice("unknown_target", target=reference.target)
                self._merge(Concept(reference.target, where=reference.where))
            self._report(Problem(reference.where, message))

    def _complete_relations(self) -> None:
        """State each relation from both ends. An authority file is an extract, so an end may be new."""
        stated = {
            (id(c), name, label) for c in self.concepts.values() for name in _INVERSES for label in getattr(c, name)
        }
        for concept in list(self.concepts.values()):
            for name, inverse in _INVERSES.items():
                for label in list(getattr(concept, name)):
                    other = self.concepts.get((concept.kind, heading_key(label)))
                    if other is concept:
                        getattr(concept, name).remove(label)
                        continue
                    if other is None:
                        other = self._merge(Concept(label, concept.kind, where=concept.where))
                    if (id(other), inverse, concept.label) not in stated:
                        stated.add((id(other), inverse, concept.label))
                        getattr(other, inverse).append(concept.label)

    def _report_loops(self) -> None:
        """Reports the broader terms that lead back to where they began."""
        finished: set[int] = set()
        for start in self.concepts.values():
            path = [(start, iter(start.broader))] if start.broader and id(start) not in finished else []
            depths = {id(start): 0}
            while path:
                concept, labels = path[-1]
                label = next(labels, None)
                if label is None:
                    finished.add(id(path.pop()[0]))
                    continue
                parent = self.concepts[concept.kind, heading_key(label)]
                if id(parent) in finished:
                    continue
                if (again := depths.get(id(parent))) is not None:
                    looped = [earlier.label for earlier, _rest in path[again : again + _MAX_SHOWN]]
                    self._cycle(concept.where, [*looped, parent.label])
                else:
                    depths[id(parent)] = len(path)
                    path.append((parent, iter(parent.broader)))

    def _cycle(self, where: str, labels: list[str]) -> None:
        if len(labels) > _MAX_SHOWN:
            labels = [*labels[: _MAX_SHOWN - 1], "…", labels[-1]]
        self._report(Problem(where, notice("cycle", terms=" → ".join(labels))))

    def _compiled(self) -> Iterator[CompiledReference]:
        """Every reference, each taken to the end of its chain."""
        for (_kind, key), concept in self.concepts.items():
            yield from self._references_of_concept(key, concept)
        yield from self._references_of_lists()

    def _references_of_concept(self, key: str, concept: Concept) -> Iterator[CompiledReference]:
        kind = concept.kind
        yield CompiledReference(concept.label, concept.label, "preferred", kind)
        onward = self._follow(key)[0] if kind == "subject" and key in self._stated else []
        for variant in concept.variants:
            if heading_key(variant) != key:
                yield CompiledReference(variant, concept.label, "see", kind)
                yield from (CompiledReference(variant, target.label, "choose", kind) for target in onward)
        for _language, label in concept.translations:
            yield CompiledReference(label, concept.label, "translation", kind)
        if kind == "name":
            for form in (concept.label, *concept.variants):
                yield from (CompiledReference(form, other, "identity", kind) for other in concept.related)

    def _references_of_lists(self) -> Iterator[CompiledReference]:
        """The stated references, compiled. Each cycle among them is reported once."""
        reported: set[frozenset[str]] = set()
        for key, (first, *_others) in self._stated.items():
            targets, cycle = self._follow(key)
            members = frozenset(map(heading_key, cycle))
            if cycle and members not in reported:
                reported.add(members)
                self._cycle(first.where, cycle)
            for target in targets:
                yield CompiledReference(first.source, target.label, "see" if target.is_firm else "choose", "subject")

    def _find_ends(self) -> None:
        """Notes where each plain chain ends: a single *voir* at every step, and no heading until the last."""
        for start in self._stated:
            key, walked = start, []
            end: Concept | None = None
            while key not in self._ends:
                self._ends[key] = None  # So it stays, if the chain comes back here.
                walked.append(key)
                first, *others = self._stated[key]
                if others or first.kind != "see":
                    break
                key = heading_key(first.target)
                if (heading := self.concepts.get(("subject", key))) or key not in self._stated:
                    end = None if key in self._stated else heading
                    break
            else:
                end = self._ends[key]
            self._ends.update(dict.fromkeys(walked, end))

    def _follow(self, start: str) -> tuple[list[_Target], list[str]]:
        """The terms that a form leads to; and the forms of a cycle that comes back to it, if there is one."""
        if end := self._ends[start]:
            return [_Target(end.label, is_firm=True)], []
        walked = self._walk(start)
        if walked is None:
            own = self._stated[start]
            self._too_far.append(own[0])
            return [_Target(step.target, is_firm=False) for step in own], []
        reached, cycle = walked
        ends = [target for target in reached if target.is_end]
        if cycle or not ends:
            # No form of a cycle is preferred: each finds the others, and no heading is replaced.
            return [target._replace(is_firm=False) for target in reached], cycle
        return ends, []

    def _walk(self, start: str) -> tuple[list[_Target], list[str]] | None:
        """Every term reached from a form, nearest first, and any cycle back to it. None if there are too many."""
        reached: dict[str, _Target] = {}
        cycle: list[str] = []
        steps = 0
        queue = [(start, True, [self._stated[start][0].source])]
        for key, is_firm, path in queue:
            for reference in self._stated[key]:
                target_key = heading_key(reference.target)
                if target_key == start:
                    cycle = [*path, reference.target]
                    continue
                if target_key in reached:
                    continue
                onward = self._stated.get(target_key, [])
                steps += len(onward)
                if steps > _MAX_REACHED:
                    return None
                concept = self.concepts.get(("subject", target_key))
                target = reached[target_key] = _Target(
                    label=concept.label if concept else reference.target,
                    is_firm=is_firm and reference.kind == "see",
                    is_end=concept is not None or any(step.kind == "choose" for step in onward),
                )
                if onward:
                    queue.append((target_key, target.is_firm and not target.is_end, [*path, reference.target]))
        return list(reached.values()), cycle
