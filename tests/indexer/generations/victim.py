"""Runs `opac`, and meets with an accident on the way: `victim.py POINT ACCIDENT ARGUMENT...`.

A point is a stage of progress, or an audit event and a pattern for its arguments, such as `os.rename:CURRENT`.
Indexing counts as reached once some records are done, so that the workers are at work.
An accident is a signal's name, `ctrl-c`, `kill-worker`, `wait` (for standard input to close) or `limit=BYTES`.
"""

import os
import re
import resource
import signal
import subprocess
import sys
from contextlib import contextmanager

from opac.cli import build, main

point, accident, *arguments = sys.argv[1:]
event, _, pattern = point.partition(":")
workers, pending = [], [accident]


def strike():
    if not pending:
        return
    pending.clear()
    print(f"struck with {len(workers)} workers", flush=True)
    if accident == "wait":
        sys.stdin.read()
    elif accident == "ctrl-c":
        os.killpg(os.getpid(), signal.SIGINT)  # As a terminal does. The test made this process a group leader.
    elif accident == "kill-worker":
        for worker in workers:
            worker.kill()
    elif accident.startswith("limit="):
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(accident.removeprefix("limit=")),) * 2)
    else:
        os.kill(os.getpid(), signal.Signals[accident])


class Watched(subprocess.Popen):
    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        workers.append(self)


@contextmanager
def watching(bar=build.progress_bar):
    with bar():
        yield lambda stage, done, _total: stage == point and (done or stage != "indexing") and strike()


signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts with it ignored.
subprocess.Popen, build.progress_bar = Watched, watching
sys.addaudithook(lambda name, values: name == event and re.search(pattern, str(values)) and strike())
main(arguments)
