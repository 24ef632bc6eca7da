"""The boundaries that `pyproject.toml` states and docs/architecture.md explains."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_imports_point_one_way():
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_tests_mirror_the_source():
    mirrored = {
        path.parent.relative_to(ROOT / "tests")
        for name in ("indexer", "opac")
        for path in (ROOT / "tests" / name).rglob("*.py")
    }
    assert mirrored
    assert [folder for folder in mirrored if not (ROOT / folder / "__init__.py").is_file()] == []
