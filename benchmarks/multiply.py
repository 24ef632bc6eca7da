"""Derive a large catalogue from real records. Each copy gets new numbers, and new words for some of its rare ones."""

import random
import re
from collections import Counter
from pathlib import Path

import click

from indexer.marc import iso2709
from indexer.marc.files import read_records
from indexer.marc.reading import Reading
from indexer.marc.record import MarcRecord

_WORD = re.compile(r"(?<![^\s\x1f])(?<!\x1f)[A-Za-z]{5,}|(?<=\x1f[a-z])[A-Za-z]{5,}")
_RARE = 20
_CHANGED = 0.5


def _is_text(tag: str) -> bool:
    return "100" <= tag < "850"


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--copies", default=10, show_default=True, help="The first is the real records.")
@click.option("--output", required=True, type=click.Path(path_type=Path))
@click.option("--seed", default=1, show_default=True)
def main(files: tuple[Path, ...], copies: int, output: Path, seed: int) -> None:
    records = [item.record for path in files for item in read_records(path) if isinstance(item, Reading)]
    counts = Counter(
        w for record in records for tag, data in record.packed if _is_text(tag) for w in _WORD.findall(data)
    )
    rare, rng = sorted(word for word, count in counts.items() if count <= _RARE), random.Random(seed)
    # Only the fields that hold a rare word ever change.
    rare_set = set(rare)
    open_fields = [
        {n for n, (tag, data) in enumerate(r.packed) if _is_text(tag) and not rare_set.isdisjoint(_WORD.findall(data))}
        for r in records
    ]
    with output.open("wb") as stream:
        for copy in range(copies):
            new = {
                w: w[:-2] + "".join(rng.choices("abcdeilmnorstu", k=3))
                for w in rare
                if copy and rng.random() < _CHANGED
            }
            for record, changing in zip(records, open_fields, strict=True):
                fields = [
                    (tag, _WORD.sub(lambda word: new.get(word[0], word[0]), data) if n in changing else data)  # noqa: B023
                    for n, (tag, data) in enumerate(record.packed)
                ]
                fields = [(tag, f"{data}-{copy}" if tag == "001" and copy else data) for tag, data in fields]
                stream.write(iso2709.write(MarcRecord(record.label, fields)))
            click.echo(f"copy {copy + 1}: {len(new):,} new words", err=True)


if __name__ == "__main__":
    main()
