"""The product works away from the checkout, however it was installed."""

import json
import os
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import pytest

from tests.test_docs import commands_of

ROOT = Path(__file__).parent.parent
LOCAL = urllib.request.build_opener(urllib.request.ProxyHandler({}))

pytestmark = pytest.mark.skipif(not os.environ.get("CI"), reason="installs from the package index; set CI=true to run")


def run(*command):
    subprocess.run(list(map(str, command)), check=True)


@pytest.mark.parametrize("origin", ["wheel", "clone without a compiler"])
def test_the_demo_runs_once_installed(tmp_path, monkeypatch, origin):
    if origin == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
        run(sys.executable, "-m", "venv", venv := tmp_path / "venv")
        run(venv / "bin/pip", "install", "--quiet", "--no-compile", *tmp_path.glob("*.whl"))
    else:
        run("git", "clone", "--quiet", ROOT, tmp_path / "clone")
        monkeypatch.setenv("CC", "no-such-compiler")
        monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
        subprocess.run(["sh", "-ec", commands_of("tutorial.md")[0]], cwd=tmp_path / "clone", check=True)
        venv = tmp_path / "clone/.venv"
    run(
        venv / "bin/python",
        "-P",
        "-c",
        f"from indexer.compiled import LOOPS; assert bool(LOOPS) is {origin == 'wheel'}",
    )
    run(
        venv / "bin/python",
        "-P",
        "-c",
        "from indexer.support.resources import DOCS; assert (DOCS / 'fr/tutoriel.md').exists()",
    )
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server = subprocess.Popen([venv / "bin/opac", "demo", "--port", str(port)], cwd=tmp_path)
    try:
        for _ in range(300):
            assert server.poll() is None
            try:
                home = LOCAL.open(f"http://127.0.0.1:{port}/").read().decode()
                break
            except OSError:
                time.sleep(0.2)
        assert 'lang="fr"' in home and "Rechercher" in home
        assert json.load(LOCAL.open(f"http://127.0.0.1:{port}/api/v1/search?q=camus"))["total"] > 0
    finally:
        server.terminate()
        server.wait()
