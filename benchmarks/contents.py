"""Times the reading of printed tables of contents, and measures its peak memory.

    python -m benchmarks.contents FILE...

Each file (text, PDF, EPUB or picture) is read twice, in a process of its own. The first reading also loads the
libraries and the models, as a command or a job does; the second is what each further page costs. Times are the
processor's. It needs a system that has `getrusage`, and so not Windows.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from indexer.contents.model import TableEntry
from indexer.contents.reading import read_table
from indexer.support.errors import InputError

BYTES_A_UNIT = 1 if sys.platform == "darwin" else 1024
"""The unit in which the system gives peak memory."""


def count(entries: list[TableEntry]) -> int:
    """How many entries there are, at every level."""
    return sum(1 + count(entry.children) for entry in entries)


def measure(path: Path) -> str:
    """A row of the table of results, for one file."""
    seconds = []
    for _reading in range(2):
        start = time.process_time()
        try:
            entries = read_table([path])
        except InputError as error:
            return f"| {path.name} | {error} | | | |"
        seconds.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * BYTES_A_UNIT / 1e6
    return f"| {path.name} | {count(entries)} | {seconds[0]:.3f} | {seconds[1]:.3f} | {peak:.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    files = parser.parse_args().files
    print("| File | Entries | First reading, s | Second reading, s | Peak, MB |")
    print("|---|--:|--:|--:|--:|")
    with ProcessPoolExecutor(max_workers=1, max_tasks_per_child=1) as processes:
        for row in processes.map(measure, files):
            print(row, flush=True)


if __name__ == "__main__":
    main()
