"""A test that is never collected guards nothing."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def collected(*arguments):
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q", "-p", "no:cacheprovider", *arguments]
    listed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    return set(re.findall(r"(?m)^(tests/\S+\.py)::", listed))


def test_every_file_of_tests_is_collected_by_a_make_target():
    written = {
        path.relative_to(ROOT).as_posix()
        for path in (ROOT / "tests").rglob("*.py")
        if re.search(r"(?m)^\s*def test_", path.read_text("utf-8"))
    }
    on_cluster = re.search(r"pytest (--cluster .*)", (ROOT / "Makefile").read_text("utf-8"))[1].split()
    assert sorted(written - collected() - collected(*on_cluster)) == []
