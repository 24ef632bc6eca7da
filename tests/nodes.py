"""A real OpenSearch cluster on loopback: three nodes started here, or the one that SOMMAIRE_TEST_CLUSTER names.

`python -m tests.nodes FOLDER [NODES] [HEAP]` keeps one running until interrupted, and writes FOLDER/opensearch.toml.
"""

import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
import zipfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

VERSION = "2.19.6"
ARTIFACT = f"org.opensearch.distribution.integ-test-zip:opensearch:{VERSION}:zip"
TEST_HEAP = "512m"
QUICK_START = ("-XX:TieredStopAtLevel=1",)
"""Java's optimising compiler costs a node that lives for one run of the tests more than it gives."""
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Nodes:
    def __init__(self, urls, processes=()):
        self.urls, self.processes = urls, processes
        self.prefix = f"test{secrets.token_hex(3)}"

    def config(self, shards=2):
        name = f"{self.prefix}_{secrets.token_hex(3)}"
        return f"engine = 'opensearch'\nopensearch = {{ name = '{name}', hosts = {self.urls}, shards = {shards} }}\n"

    def call(self, method, path, body=None, node=0):
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(
            self.urls[node] + path, data, {"Content-Type": "application/json"}, method=method
        )
        with DIRECT.open(request, timeout=60) as response:
            return json.load(response)


def unpack(home):
    """Maven fetches the distribution, and keeps it for the next time."""
    command = [
        "mvn",
        "--quiet",
        "--batch-mode",
        "dependency:copy",
        f"-Dartifact={ARTIFACT}",
        f"-DoutputDirectory={home}",
    ]
    subprocess.run(command, check=True, cwd=home)
    with zipfile.ZipFile(next(home.glob("*.zip"))) as archive:
        archive.extractall(home)
    return home / f"opensearch-{VERSION}"


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def start(distribution, folder, settings, heap):
    """OpenSearch refuses to run as root, so root runs it as nobody."""
    shutil.copytree(distribution / "config", folder / "config")
    (folder / "tmp").mkdir()
    settings |= {"path.data": str(folder / "data"), "path.logs": str(folder / "logs")}
    (folder / "config/opensearch.yml").write_text(
        "".join(f"{key}: {json.dumps(value)}\n" for key, value in settings.items())
    )
    options = [f"-Xms{heap}", f"-Xmx{heap}", "-XX:+UseSerialGC", "-Djava.security.manager=allow"]
    options += [f"-Djava.io.tmpdir={folder}/tmp", *(QUICK_START if heap == TEST_HEAP else ())]
    (folder / "config/jvm.options").write_text("\n".join(options))
    user = 65534 if os.geteuid() == 0 else None
    for path in (folder, *folder.rglob("*")) if user else ():
        os.chown(path, user, user)
    java = Path(shutil.which("java")).resolve().parent.parent
    environment = {
        "PATH": os.environ["PATH"],
        "OPENSEARCH_JAVA_HOME": str(java),
        "OPENSEARCH_PATH_CONF": str(folder / "config"),
        "OPENSEARCH_TMPDIR": str(folder / "tmp"),
    }
    with (folder / "output").open("wb") as output:
        return subprocess.Popen(
            ["bash", distribution / "bin/opensearch"],
            env=environment,
            user=user,
            group=user,
            cwd=folder,
            stdout=output,
            stderr=output,
        )


@contextmanager
def running_cluster(count=3, heap=TEST_HEAP):
    if urls := os.environ.get("SOMMAIRE_TEST_CLUSTER"):
        nodes = Nodes(urls.split(","))
        yield nodes
        for index in nodes.call("GET", f"/{nodes.prefix}_*/_alias"):
            nodes.call("DELETE", f"/{index}")
        return
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        home = Path(scratch)
        home.chmod(0o755)
        distribution, ports = unpack(home), free_ports(2 * count)
        for script in (distribution / "bin").iterdir():
            script.chmod(0o755)
        names, processes = [f"node{number}" for number in range(count)], []
        for number, name in enumerate(names):
            settings = {
                "cluster.name": home.name, "node.name": name, "network.host": "127.0.0.1",
                "http.port": ports[number], "transport.port": ports[count + number],
                "discovery.seed_hosts": [f"127.0.0.1:{port}" for port in ports[count:]],
                "cluster.initial_cluster_manager_nodes": names, "cluster.routing.allocation.disk.threshold_enabled": False,
                "indices.query.bool.max_clause_count": 200_000,
            }  # fmt: skip
            processes.append(process := start(distribution, home / name, settings, heap))
            stack.callback(process.wait)
            stack.callback(process.kill)
        nodes = Nodes([f"http://127.0.0.1:{port}" for port in ports[:count]], processes)
        for number, name in enumerate(names):
            for _ in range(600):
                with suppress(OSError):
                    if nodes.call("GET", "/_cluster/health", node=number)["number_of_nodes"] == count:
                        break
                assert processes[number].poll() is None, (home / name / "output").read_text()[-3000:]
                time.sleep(0.5)
            else:
                raise TimeoutError(f"{name} did not join the cluster")
        yield nodes


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        suppress(KeyboardInterrupt),
        running_cluster(int(sys.argv[2]) if sys.argv[2:] else 3, *sys.argv[3:4]) as started,
    ):
        Path(sys.argv[1], "opensearch.toml").write_text(started.config())
        print(",".join(started.urls), flush=True)
        signal.pause()
