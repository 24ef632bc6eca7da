"""Windows neither removes nor renames a file that is open or mapped. This finds such attempts on Linux."""

import os
import traceback
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

DESCRIPTORS = Path("/proc/self/fd")


def open_files():
    """The files that this process has open. Python keeps a descriptor for each file that it has mapped."""
    for descriptor in DESCRIPTORS.iterdir():
        with suppress(OSError):
            if (path := descriptor.readlink()).is_file():
                yield path


@contextmanager
def refusals():
    """A list that gains a line for each open file that is removed, renamed or replaced, alone or with its folder."""
    if not DESCRIPTORS.is_dir():
        pytest.skip("only Linux lists a process's open files")
    found = []

    def watched(call):
        def watching(*paths, **options):
            folder = (DESCRIPTORS / str(options["dir_fd"])).readlink() if options.get("dir_fd") else Path.cwd()
            touched = [(folder / os.fsdecode(path)).resolve() for path in paths]
            for file in set(open_files()):
                if any(file.is_relative_to(path) for path in touched):
                    callers = [frame.name for frame in traceback.extract_stack(limit=5)[:-1]]
                    found.append(f"{call.__name__} of {file} by {' > '.join(callers)}")
            return call(*paths, **options)

        return watching

    with pytest.MonkeyPatch.context() as patch:
        for name in ("unlink", "remove", "rename", "replace"):
            patch.setattr(os, name, watched(getattr(os, name)))
        yield found
