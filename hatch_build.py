"""Builds `indexer.compiled.loops` into a wheel or a checkout. Where that fails, the product runs without it."""

import runpy
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from os import environ
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PACKAGE = Path(__file__).parent / "indexer" / "compiled"
MODULE = f"loops{sysconfig.get_config_var('EXT_SUFFIX')}"


def build(folder: Path) -> Path:
    """Needs gcc or clang, and Python's headers."""
    source_sum = runpy.run_path(str(PACKAGE / "__init__.py"), run_name="unbuilt")["source_sum"]()
    compiler = shlex.split(environ.get("CC") or "cc")
    linking = ["-bundle", "-undefined", "dynamic_lookup"] if sys.platform == "darwin" else ["-shared"]
    # Fused multiplications would round scores otherwise than NumPy does.
    flags = ["-O2", "-s", "-fPIC", "-fwrapv", "-fno-strict-aliasing", "-ffp-contract=off", "-DNDEBUG"]
    with tempfile.TemporaryDirectory() as scratch:
        code = Path(scratch, "loops.c")
        subprocess.run([sys.executable, "-m", "cython", "-o", code, PACKAGE / "loops.pyx"], check=True)
        given = [f"-DSOURCES={source_sum}UL", f"-I{sysconfig.get_path('include')}"]
        subprocess.run([*compiler, *flags, *linking, *given, code, "-o", folder / MODULE], check=True)
    return folder / MODULE


class Hook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        try:
            built = build(PACKAGE if version == "editable" else Path(self._scratch.name))
        except (OSError, subprocess.CalledProcessError) as error:
            self.app.display_warning(f"The hot loops were not compiled, and will run in Python: {error}")
            return
        if version != "editable":
            build_data.update(pure_python=False, infer_tag=True)
            build_data["force_include"][str(built)] = f"indexer/compiled/{MODULE}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
