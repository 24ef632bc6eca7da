"""A librarian's desk with a watcher, whose clock the test turns and whose jobs run in the test's own process."""

import contextvars
import itertools
import signal
import time

from indexer.settings.model import load_settings
from indexer.settings.stored import with_stored
from indexer.support.notices import on_pages
from opac.web.site.runner import Runner
from opac.web.staff.jobs import Jobs
from opac.web.staff.runner import RUNNERS
from opac.web.staff.updates.batches import Inbox
from opac.web.staff.updates.watcher import Watcher
from tests.opac.web.staff.desk import Desk


class Depot(Desk):
    kills = 0
    """How many of the next jobs die before they do anything."""

    def __init__(self, folder, monkeypatch):
        with (folder.parent / "config.toml").open("a") as config:
            config.write('\n[library]\nlanguage = "en"\n')
        super().__init__(folder)
        self.given = load_settings(folder.parent / "config.toml")
        self.inbox = folder / "inbox"
        Inbox(folder, self.given).create()
        self.watcher = Watcher(folder, self.settings, itertools.count(step=60).__next__)
        monkeypatch.setattr(Jobs, "_spawn", lambda jobs, job, settings: self._run(jobs, job, settings))
        monkeypatch.setattr(Runner, "_watch", lambda _runner: None)
        monkeypatch.setattr(signal, "signal", lambda _number, _handler: None)

    def _run(self, jobs, job, settings):
        job.state = "running"
        jobs.write(job)
        if self.kills:
            self.kills -= 1
            return
        with on_pages():
            contextvars.copy_context().run(RUNNERS[job.origin](jobs, job, settings).run)

    def settings(self):
        return with_stored(self.given, self.folder)

    def drop(self, name, data):
        time.sleep(0.012)  # The system dates files to a hundredth of a second at worst.
        path = self.inbox / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return path

    def look(self, times):
        for _look in range(times):
            self.watcher.look()

    def settle(self):
        self.look(8)

    def left(self, *places):
        """The names of the files in these folders of the inbox."""
        paths = (path for place in places for path in (self.inbox / place).rglob("[!.]*"))
        return sorted(path.name for path in paths if not path.is_dir())
