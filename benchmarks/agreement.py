"""How far do the rankings of two engines agree, and how good is each, on a judged collection?"""

import statistics
import tempfile
from collections import defaultdict
from pathlib import Path

import click
import pytrec_eval

from indexer.generations.changes.rebuild import rebuild
from indexer.settings.model import load_settings
from opac.search.catalogue import LiveCatalogue
from opac.search.request.state import SearchState

FILE = click.Path(exists=True, path_type=Path)


@click.command(help=__doc__)
@click.argument("records", type=FILE)
@click.option("--topics", type=FILE, required=True, help="An id, a tab and a query on each line.")
@click.option("--qrels", type=FILE, required=True, help="TREC judgments.")
@click.option("--also", type=FILE, required=True, help="The other engine's settings. Its catalogue is replaced.")
def main(records: Path, topics: Path, qrels: Path, also: Path) -> None:
    grades: dict[str, dict[str, int]] = defaultdict(dict)
    for topic, _iteration, record, grade in map(str.split, qrels.read_text("utf-8").splitlines()):
        grades[topic][record] = int(grade)
    queries = dict(
        line.split("\t", 1) for line in topics.read_text("utf-8").splitlines() if line.split("\t")[0] in grades
    )
    rankings = []
    for settings in (load_settings(), load_settings(also)):
        with tempfile.TemporaryDirectory() as scratch:
            rebuild(Path(scratch), [records], settings, force=True)
            searcher = LiveCatalogue(Path(scratch), settings).searcher()
            found = {topic: searcher.search(SearchState(q, size=1000), facets=False) for topic, q in queries.items()}
        rankings.append(found)
        run = {topic: {hit.id: -float(rank) for rank, hit in enumerate(one.hits)} for topic, one in found.items()}
        measured = pytrec_eval.RelevanceEvaluator(grades, {"map", "ndcg_cut.10"}).evaluate(run).values()
        means = {name: sum(topic[name] for topic in measured) / len(queries) for name in ("map", "ndcg_cut_10")}
        click.echo(f"{settings.engine}: MAP {means['map']:.3f}, nDCG@10 {means['ndcg_cut_10']:.3f}")
    pairs = [(rankings[0][topic], rankings[1][topic]) for topic in queries]
    click.echo(f"Same total: {sum(one.total == other.total for one, other in pairs)} of {len(pairs)} topics")
    for depth in (1, 10, 100):
        tops = [[{hit.id for hit in results.hits[:depth]} for results in pair] for pair in pairs]
        click.echo(f"Shared in the top {depth}: {statistics.mean(len(a & b) / len(a) for a, b in tops if a):.0%}")


if __name__ == "__main__":
    main()
