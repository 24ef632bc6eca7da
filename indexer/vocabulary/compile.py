"""Merges vocabularies into one table, following chains once so that a search never has to.

Keys begin with a letter: `c` a concept by kind and heading key, `f` the compiled from a loose key,
`n` and `i` a concept by number and by its own 001, `r` a rejected form in filing order,
`t` the rejected forms of a heading.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import msgspec

from indexer.support.i18n import _
from indexer.text.identifiers import record_number
from indexer.text.keys import heading_key, loose_key, same_accents
from indexer.text.words import words
from indexer.vocabulary.model import Assertion, CompiledReference, Concept, Kind, Problem, StatedReference
from indexer.vocabulary.names import surname, typed_forms

_INVERSES = {"broader": "narrower", "narrower": "broader", "related": "related"}
_MAX_REACHED = 100
"""How many references a form is followed through, unless it is a plain chain. Real lists need fewer than ten."""
_MAX_SHOWN = 12


class Compiler:
    def __init__(self, report: Callable[[Problem], None]) -> None:
        self._report = report
        self.concepts: dict[tuple[Kind, str], Concept] = {}
        self._redirects: dict[str, list[StatedReference]] = defaultdict(list)
        self._links: dict[str, tuple[Kind, str]] = {}
        self._subjects: dict[str, list[Concept]] = defaultdict(list)
        self._ends: dict[str, Concept | None] = {}
        self._too_far: list[StatedReference] = []

    def add(self, statements: Iterable[Assertion]) -> None:
        for statement in statements:
            if isinstance(statement, Problem):
                self._report(statement)
            elif isinstance(statement, StatedReference):
                self._redirects[heading_key(statement.source)].append(statement)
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
        self._settle_targets()
        self._complete_relations()
        self._report_loops()
        self._find_ends()
        compiled: dict[str, dict[CompiledReference, None]] = defaultdict(dict)
        leading: dict[str, list[str]] = defaultdict(list)
        for reference in self._compiled():
            for form in typed_forms(reference.form) if reference.kind == "name" else [reference.form]:
                compiled[f"f{loose_key(words(form))}"][reference] = None
            if reference.kind == "name" and reference.relation == "see" and (alone := surname(reference)):
                compiled[f"f{loose_key(words(alone))}"][
                    CompiledReference(alone, reference.target, "surname", "name")
                ] = None
            if reference.relation in ("see", "choose"):
                compiled[f"r{reference.kind[0]}{heading_key(reference.form)}"][reference] = None
                leading[f"t{heading_key(reference.target)}"].append(reference.form)
        if self._too_far:
            message = _(
                "“%(term)s” leads on through more than %(limit)s references; only its own targets are kept "
                "(forms in this case: %(count)s)",
                term=self._too_far[0].source,
                limit=_MAX_REACHED,
                count=len({id(first) for first in self._too_far}),
            )
            self._report(Problem(self._too_far[0].where, message))
        compiled.pop("f", None)
        encode = msgspec.msgpack.Encoder().encode
        table = {key: encode(list(listed)) for key, listed in (compiled | leading).items()}
        for (kind, key), concept in self.concepts.items():
            table[f"c{kind[0]}{key}"] = encode(msgspec.structs.replace(concept, where="", numbers=[]))
        table |= {link: encode((key[0], self.concepts[key].label)) for link, key in self._links.items()}
        return ((key, table[key]) for key in sorted(table))

    def _settle_targets(self) -> None:
        """Give each redirect a target that exists, saying so when it had to be found or made."""
        for redirect in [redirect for listed in self._redirects.values() for redirect in listed]:
            key = heading_key(redirect.target)
            if ("subject", key) in self.concepts or key in self._redirects:
                continue
            near = self._subjects.get(loose_key(words(redirect.target)), [])
            near = [c for c in near if same_accents(c.label, redirect.target)]
            if len(near) == 1 and heading_key(near[0].label) != heading_key(redirect.source):
                message = _("“%(target)s” is taken to be “%(term)s”", target=redirect.target, term=near[0].label)
                redirect.target = near[0].label
            else:
                message = _("“%(target)s” is not in the vocabulary; the reference is kept", target=redirect.target)
                self._merge(Concept(redirect.target, where=redirect.where))
            self._report(Problem(redirect.where, message))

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
        """Broader terms that lead back to where they began."""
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
        self._report(Problem(where, _("these terms form a cycle: %(terms)s", terms=" → ".join(labels))))

    def _compiled(self) -> Iterator[CompiledReference]:
        for (kind, key), concept in self.concepts.items():
            yield CompiledReference(concept.label, concept.label, "preferred", kind)
            onward = self._follow(key)[0] if kind == "subject" and key in self._redirects else []
            for variant in concept.variants:
                if heading_key(variant) != key:
                    yield CompiledReference(variant, concept.label, "see", kind)
                    yield from (CompiledReference(variant, target, "choose", kind) for target, _firm in onward)
            yield from (
                CompiledReference(label, concept.label, "translation", kind) for _tag, label in concept.translations
            )
            if kind == "name":
                for form in (concept.label, *concept.variants):
                    yield from (CompiledReference(form, other, "identity", kind) for other in concept.related)
        reported: set[frozenset[str]] = set()
        for key, (first, *_others) in self._redirects.items():
            targets, cycle = self._follow(key)
            if cycle and frozenset(map(heading_key, cycle)) not in reported:
                reported.add(frozenset(map(heading_key, cycle)))
                self._cycle(first.where, cycle)
            for target, firm in targets:
                yield CompiledReference(first.source, target, "see" if firm else "choose", "subject")

    def _find_ends(self) -> None:
        """Where each plain chain ends: a single *voir* at every step, and no heading until the last."""
        for start in self._redirects:
            key, walked = start, []
            end: Concept | None = None
            while key not in self._ends:
                self._ends[key] = None  # So it stays, if the chain comes back here.
                walked.append(key)
                first, *others = self._redirects[key]
                if others or first.kind != "see":
                    break
                key = heading_key(first.target)
                if (heading := self.concepts.get(("subject", key))) or key not in self._redirects:
                    end = None if key in self._redirects else heading
                    break
            else:
                end = self._ends[key]
            self._ends.update(dict.fromkeys(walked, end))

    def _follow(self, start: str) -> tuple[list[tuple[str, bool]], list[str]]:
        """The terms that a form leads to, each with whether every step said *voir*; and a cycle, if any."""
        if end := self._ends[start]:
            return [(end.label, True)], []
        reached: dict[str, tuple[str, bool, bool]] = {}
        cycle: list[str] = []
        queue = [(start, True, [self._redirects[start][0].source])]
        own, steps = self._redirects[start], 0
        for key, firm, path in queue:
            for redirect in self._redirects[key]:
                target = heading_key(redirect.target)
                onward = self._redirects.get(target, [])
                if target == start:
                    cycle = [*path, redirect.target]
                elif target not in reached:
                    if (steps := steps + len(onward)) > _MAX_REACHED:
                        self._too_far.append(own[0])
                        return [(step.target, False) for step in own], []
                    still_firm = firm and redirect.kind == "see"
                    concept = self.concepts.get(("subject", target))
                    # A form that only says *voir* heads no record: it is a step, not an end.
                    is_end = concept is not None or any(step.kind == "choose" for step in onward)
                    reached[target] = (concept.label if concept else redirect.target, still_firm, is_end)
                    if onward:
                        queue.append((target, still_firm and not is_end, [*path, redirect.target]))
        if cycle or not any(is_end for _label, _firm, is_end in reached.values()):
            # No form of a cycle is preferred: each finds the others, and no heading is replaced.
            return [(label, False) for label, _firm, _end in reached.values()], cycle
        return [(label, firm) for label, firm, is_end in reached.values() if is_end], cycle
