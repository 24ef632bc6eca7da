"""Does a record's own title find it: retyped without accents or punctuation, and with one typing error?"""

import random
import re
import string
import tempfile
import unicodedata
from pathlib import Path

import click

from indexer.generations.changes.rebuild import rebuild
from indexer.settings.model import load_settings
from indexer.source import decode_source
from opac.search.catalogue import LiveCatalogue
from opac.search.request.state import SearchState
from opac.search.searcher import Searcher


def retyped(title: str) -> str:
    """Written apart from the product's own analysis, so as not to share its mistakes."""
    bare = "".join(char for char in unicodedata.normalize("NFD", title.lower()) if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+", bare.replace("œ", "oe").replace("æ", "ae")))


def mistyped(text: str, rng: random.Random) -> str:
    """One character left out, added, changed, or swapped with the next. Spaces are characters too."""
    while True:
        at, letter = rng.randrange(len(text)), rng.choice(string.ascii_lowercase)
        before, char, after = text[:at], text[at], text[at + 1 :]
        slip = rng.choice((after, letter + char + after, letter + after, after[:1] + char + after[1:]))
        if (changed := (before + slip).strip()) and changed != text:
            return changed


def look(searcher: Searcher, q: str, top: int) -> tuple[set[str], list[str]]:
    results = searcher.search(SearchState(q, size=top), facets=False)
    return {retyped(hit.title) for hit in results.hits}, results.suggestions


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--sample", default=2000, show_default=True)
@click.option("--seed", default=1, show_default=True)
@click.option("--failures", is_flag=True, help="List the queries that failed.")
def main(files: tuple[Path, ...], sample: int, seed: int, failures: bool) -> None:
    settings, rng = load_settings(), random.Random(seed)
    with tempfile.TemporaryDirectory() as scratch:
        rebuild(Path(scratch), files, settings)
        searcher = LiveCatalogue(Path(scratch), settings).searcher()
        sources = list(searcher.index.sources())
        records = (
            searcher.generation.describe(decode_source(s)) for s in rng.sample(sources, min(sample, len(sources)))
        )
        titles = list(filter(None, (retyped(record.title) for record in records)))
        clean = [title for title in titles if title not in look(searcher, title, 1)[0]]
        slipped = []
        for title in titles:
            found, suggestions = look(searcher, q := mistyped(title, rng), 3)
            if title not in found and not (suggestions and title in look(searcher, suggestions[0], 3)[0]):
                slipped.append(f"{q} → {suggestions[:1]} for {title}")
        click.echo(f"{len(titles)} titles of {searcher.count} records")
        for name, failed in (("Retyped, first", clean), ("One error, top three", slipped)):
            click.echo(f"{name}: {1 - len(failed) / len(titles):.2%}")
            for line in failed if failures else ():
                click.echo(f"  {line}")


if __name__ == "__main__":
    main()
