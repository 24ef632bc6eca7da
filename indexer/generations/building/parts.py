"""Shares the spool among worker processes, one part each.

Workers are plain subprocesses: they inherit neither the parent's memory nor its lock, and they do not import
the calling program again, as `multiprocessing` would.
"""

import math
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import indexer
from indexer.generations.building.worker import Workload
from indexer.generations.runs.report import Progress
from indexer.support.errors import CatalogueError
from indexer.support.i18n import _

SMALL = 3000
"""Fewer records than this are not worth a process."""


def index_in_parts(workload: Workload, part_size: int, workers: int, progress: Progress) -> list[Any]:
    """Index a workload in parts of about `part_size` records, and return what the engine wrote for each."""
    total = len(workload.offsets)
    done: list[int] = []
    processors = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = max(1, min(workers or min(processors, 4), total // SMALL))
    count = math.ceil(total / part_size / workers) * workers
    cuts = [total * part // count for part in range(count + 1)] if count else []
    workloads = [
        replace(workload, offsets=workload.offsets[start:end], epochs=workload.epochs[start:end])
        for start, end in pairwise(cuts)
    ]
    if workers == 1:

        def advance(records: int) -> None:
            done.append(records)
            progress("indexing", sum(done), total)

        return [part.run(advance) for part in workloads]
    return _in_processes(workloads, workers, done.append, lambda: progress("indexing", sum(done), total))


def _in_processes(
    workloads: Sequence[Workload], workers: int, advance: Callable[[int], None], tick: Callable[[], None]
) -> list[Any]:
    started: list[subprocess.Popen[bytes]] = []
    stopping = False
    paths = [str(Path(indexer.__file__).parent.parent), os.environ.get("PYTHONPATH", "")]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, paths)),
        "OPENBLAS_NUM_THREADS": "1",
    }

    def run(workload: Workload) -> Any:
        command = [sys.executable, "-P", "-m", "indexer.generations.building.worker"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment) as process:
            started.append(process)
            if stopping:
                process.kill()
            assert process.stdin and process.stdout
            pickle.dump(workload, process.stdin)
            process.stdin.close()
            while isinstance(message := pickle.load(process.stdout), int):
                advance(message)
        if isinstance(message, BaseException):
            raise message
        return message[0]

    with ThreadPoolExecutor(workers) as pool:
        futures = [pool.submit(run, workload) for workload in workloads]
        try:
            while True:
                finished, waiting = wait(futures, 0.2, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
                tick()
                if not waiting:
                    return [future.result() for future in futures]
        except (EOFError, BrokenPipeError, pickle.UnpicklingError) as error:
            raise CatalogueError(_("An indexing process died, perhaps for lack of memory.")) from error
        finally:
            stopping = True
            pool.shutdown(wait=False, cancel_futures=True)
            for process in started:
                process.kill()
