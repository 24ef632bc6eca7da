"""Puts a record's headings in their preferred forms: by link, else by text."""

from indexer.mapping.description import SUBDIVISION, Description, Heading
from indexer.text.keys import heading_key, loose_key, same_accents
from indexer.text.words import Memo, words
from indexer.vocabulary.lookup import Vocabulary
from indexer.vocabulary.model import CompiledReference


class Resolver:
    """Finds the preferred forms of headings in one vocabulary, and caches what it has looked up."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._compiled: Memo[str, list[CompiledReference]] = Memo(self._look_up, 50_000)
        self._linked = Memo(vocabulary.linked, 50_000)
        self._leading = Memo(vocabulary.forms_leading_to, 50_000)

    def rejected_forms(self, description: Description) -> list[str]:
        """The forms that the vocabulary rejects in favour of one of a record's headings."""
        labels = [name.text for name in description.names] + [title.text for title in description.uniform_titles]
        for heading in (*description.subjects, *description.genres):
            labels += heading.elements
            labels += (SUBDIVISION.join(heading.elements[:end]) for end in range(2, len(heading.elements) + 1))
        return list(dict.fromkeys(form for label in labels for form in self._leading[label]))

    def _look_up(self, text: str) -> list[CompiledReference]:
        """The references from this very form or, if there are none, from its singular or plural."""
        key = loose_key(words(text))
        compiled = self._vocabulary.compiled([key]).get(key, [])
        compiled = [p for p in compiled if p.relation in ("preferred", "see", "choose")]
        exact = [reference for reference in compiled if heading_key(reference.form) == heading_key(text)]
        # A name without its dates may be a namesake's.
        return exact or [p for p in compiled if loose_key(words(p.form)) == key and same_accents(p.form, text)]

    def by_text(self, text: str, kind: str) -> str | None:
        """The preferred form of a known form; a form that is ambiguous or only says *choisir* is left alone."""
        compiled = [p for p in self._compiled[text] if p.kind == kind]
        compiled = compiled or [p for p in self._compiled[text] if "subject" in (kind, p.kind)]
        if kind != "subject":
            compiled = [p for p in compiled if words(p.form) == words(text)]
        if not compiled:
            return None
        for reference in compiled:
            if reference.relation == "preferred":
                # Number can change the meaning (Échec, Échecs), so only the spelling is corrected.
                return reference.target if words(reference.target) == words(text) and text.isascii() else text
        targets = {reference.target for reference in compiled if reference.relation == "see"}
        return targets.pop() if len(targets) == 1 else text

    def resolve(self, description: Description) -> None:
        """Put a description's names and headings in their preferred forms. One that records share is resolved once."""
        for name in (name for name in description.names if not name.resolved):
            linked = (found[1] for link in name.links if (found := self._linked[link]) and found[0] == "name")
            preferred = next(linked, None) or self.by_text(name.text, "name") or name.text
            if heading_key(preferred) != heading_key(name.text):
                name.entered = name.text
            name.text, name.resolved = preferred.partition(SUBDIVISION)[0], True
        for heading in (h for h in (*description.subjects, *description.genres) if not h.resolved):
            entered = heading.text
            heading.elements = self._elements(heading)
            heading.text, heading.resolved = SUBDIVISION.join(heading.elements), True
            if heading.text != entered and words(heading.text) != words(entered):
                heading.entered = entered

    def _elements(self, heading: Heading) -> list[str]:
        """A heading's elements in their preferred forms."""
        elements, resolved, at = heading.elements, list[str](), 0
        while at < len(elements):
            size, preferred = self._by_link(heading, at) or self._longest(heading, at)
            for element in preferred.split(SUBDIVISION):
                if element not in resolved[-1:]:
                    resolved.append(element)
            at += size
        return resolved

    def _by_link(self, heading: Heading, at: int) -> tuple[int, str] | None:
        """How many elements from `at` an authority number covers, and their preferred form."""
        for link in heading.links[at]:
            found = self._linked[link]
            if not found or (found[0] == "name") != (heading.kind == "name" and at == 0):
                continue
            label = found[1]
            # One link may stand for several elements, or for another than the one it precedes.
            for start in range(at, len(heading.elements)):
                for end in range(len(heading.elements), start, -1):
                    compiled = self._compiled[SUBDIVISION.join(heading.elements[start:end])]
                    if any(reference.target == label for reference in compiled):
                        return (end - at, label) if start == at else None
            covered = {heading_key(element) for element in label.split(SUBDIVISION)[1:]}
            size = 1
            while at + size < len(heading.elements) and heading_key(heading.elements[at + size]) in covered:
                size += 1
            return size, label
        return None

    def _longest(self, heading: Heading, at: int) -> tuple[int, str]:
        """The longest run of elements from `at` that the vocabulary knows: its length and its preferred form."""
        for end in range(len(heading.elements), at, -1):
            text = SUBDIVISION.join(heading.elements[at:end])
            preferred = self.by_text(text, heading.kind if at == 0 else "subject")
            if preferred and (end - at == 1 or words(preferred) != words(text)):
                return end - at, preferred
        return 1, heading.elements[at]
