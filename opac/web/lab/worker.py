"""The process that carries out a task of the lab."""

import sys
from pathlib import Path

from opac.web.lab.task_context import Orders, Task, TaskContext
from opac.web.site.runner import taking


def main(catalogue: str, task_id: str) -> None:
    """Carry out one task of the catalogue in this folder."""
    task = Task(Path(catalogue), task_id)
    with taking(task, task_id, Orders) as (job, orders):
        TaskContext(task, job, orders).run()


if __name__ == "__main__":
    main(*sys.argv[1:])
