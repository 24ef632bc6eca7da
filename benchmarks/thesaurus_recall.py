"""How many of a descriptor's records do its other terms find, with and without the thesaurus?"""

import tempfile
from collections import defaultdict
from functools import partial
from pathlib import Path

import click

from indexer.engine.query import Retrieval
from indexer.generations.changes.rebuild import rebuild
from indexer.mapping.authorities import read_authorities
from indexer.mapping.card import decode_card
from indexer.settings.model import load_settings
from indexer.source import decode_source
from indexer.text.keys import heading_key
from indexer.vocabulary.files import read_vocabulary
from indexer.vocabulary.model import Concept
from opac.search.catalogue import LiveCatalogue
from opac.search.request.state import SearchState
from opac.search.searcher import Searcher


def found(searcher: Searcher, term: str) -> set[str]:
    """The records that a subject search finds and that lack none of its words."""
    query = searcher.plan(SearchState(term, "subject")).complete
    return {decode_card(hit.data).id for hit in searcher.index.search(Retrieval(query, limit=searcher.count)).hits}


@click.command(help=__doc__)
@click.argument("records", type=click.Path(exists=True, path_type=Path))
@click.argument("thesaurus", type=click.Path(exists=True, path_type=Path))
def main(records: Path, thesaurus: Path) -> None:
    settings = load_settings()
    with tempfile.TemporaryDirectory() as scratch:
        searchers = {}
        for name, vocabularies in (("without", []), ("with", [thesaurus])):
            rebuild(Path(scratch, name), [records], settings, authorities=vocabularies)
            searchers[name] = LiveCatalogue(Path(scratch, name), settings).searcher()
        # What is relevant is read from the records as catalogued, not from either index's answers.
        plain, headed = searchers["without"].generation, defaultdict(set)
        for description in (plain.describe(decode_source(data)) for data in plain.index.sources()):
            for heading in description.subjects:
                for element in heading.elements:
                    headed[heading_key(element)].add(description.id)
        terms = defaultdict(list)
        for concept in read_vocabulary(thesaurus, partial(read_authorities, profiles=plain.profiles)):
            if isinstance(concept, Concept) and (relevant := headed.get(heading_key(concept.label))):
                for language, term in (*(("rejected", variant) for variant in concept.variants), *concept.translations):
                    terms[language].append((term, relevant))
        click.echo(
            "| Terms | Number | Recall without | Recall with | Terms that miss a record |\n|---|---|---|---|---|"
        )
        for language, listed in sorted(terms.items()):
            recalls = {
                name: [len(found(searcher, term) & relevant) / len(relevant) for term, relevant in listed]
                for name, searcher in searchers.items()
            }
            missing = [term for (term, _), recall in zip(listed, recalls["with"], strict=True) if recall < 1]
            without, with_it = (sum(recalls[name]) / len(listed) for name in searchers)
            click.echo(
                f"| {language} | {len(listed)} | {without:.1%} | {with_it:.1%} | {len(missing)} {missing[:8] or ''} |"
            )


if __name__ == "__main__":
    main()
