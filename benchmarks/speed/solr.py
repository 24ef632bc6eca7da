"""Solr behind Jetty, loaded through SolrJ and marc4j with the subfields that our profile indexes. Needs Maven."""

import json
import os
import re
import shutil
import subprocess
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import nullcontext, suppress
from itertools import cycle, islice
from pathlib import Path

import psutil

from benchmarks.speed import subfields
from benchmarks.speed.measure import Client, Figures, run_watched, serving, size_on_disk, timed_in_turns
from benchmarks.speed.sommaire import JSON, Rival
from benchmarks.speed.workload import FACETS, PAGE, Search
from indexer.mapping.profile import Profile

_SETUP = Path(__file__).with_name("solr_setup")
_CORE = "/solr/records"
_SERVER = ("-Xms1g", "-Xmx1g", "-XX:+UseG1GC", "-XX:+ParallelRefProcEnabled", "-XX:MaxGCPauseMillis=250")
_LOADER = ("-Xmx256m", "-XX:+UseParallelGC")
_SEARCHED = {"all": "titles^2.5 subjects^2.5 others", "title": "titles", "subject": "subjects"}
_COUNTED = json.dumps({name: {"type": "terms", "field": name, "limit": 10} for name in FACETS})
_PRACTICE_RECORDS, _PRACTICE_SEARCHES = 10_000, 5_000
"""Untimed work, for Java to compile Solr as it has on a server that has been up for a while."""


def _rules(profile: Profile, marc21: bool) -> str:
    """For Load.java, a line each: a tag, a Solr field, subfield codes, and the ends of a slice."""
    codes: dict[tuple[str, str], str] = defaultdict(str)
    for tag, taken, name in (*subfields.searched(profile), *subfields.counted(profile)):
        codes[tag, name] += taken
    rows = [(tag, name, taken, 0, 0) for (tag, name), taken in codes.items()]
    rows += [(tag, "title", rule.take, 0, 0) for tag, rule in profile.title_rules.items()]
    if marc21:
        rows += [("008", "year", "", 7, 11), ("008", "language", "", 35, 38)]
    else:
        rows += [("100", "year", "a", 9, 13), ("101", "language", "a", 0, 3)]
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def _params(search: Search) -> dict[str, str]:
    params = {"q": search.params["q"], "qf": _SEARCHED[search.field], "rows": str(PAGE), "json.facet": _COUNTED}
    params |= {"fq": f"language:{search.language}"} if search.language else {}
    return params | ({"sort": "year desc"} if search.kind == "sort" else {})


def _total(get: Client, params: dict[str, str]) -> int:
    return int(re.findall(rb'"numFound":(\d+)', get(f"{_CORE}/select", params)[:60])[0])


def _java(folder: Path) -> Callable[..., list[object]]:
    """Maven fetches the jars, and keeps them for the next time. Return what makes a `java` command."""
    listing = folder / "jars"
    fetch = ["mvn", "--quiet", "--batch-mode", "dependency:build-classpath", f"-Dmdep.outputFile={listing}"]
    subprocess.run(fetch, check=True, cwd=folder, stdout=2)
    path = f"{folder}{os.pathsep}{listing.read_text()}"
    subprocess.run(["javac", "-proc:none", "-cp", path, "Serve.java", "Load.java"], check=True, cwd=folder)
    logging = f"-Dlog4j2.configurationFile={folder / 'home/log4j2.properties'}"
    return lambda *arguments: ["java", "-cp", path, logging, *arguments]


def _wait_for_core(port: int) -> None:
    for _ in range(600):
        with suppress(RuntimeError):
            _total(Client(port), {"q": "*:*"})
            return
        time.sleep(0.1)
    _total(Client(port), {"q": "*:*"})  # Fails with Solr's own reason.


def measure(
    records: Path,
    count: int,
    folder: Path,
    profile: Profile,
    marc21: bool,
    practice: list[Search],
    warm_up: list[Search],
    searches: list[Search],
    rival: Rival | None,
) -> Figures:
    """Indexing is timed from the loader's start to its commit. Memory is the server's and the loader's.

    The `rival`'s JSON searches are timed again, in turns with Solr's.
    """
    shutil.copytree(_SETUP, folder)
    java, home, rules = _java(folder), folder / "home", folder / "rules.tsv"
    rules.write_text(_rules(profile, marc21))
    with serving(lambda port: java(*_SERVER, f"-Dsolr.install.dir={folder}", "Serve", home, port)) as (port, pid):
        _wait_for_core(port)
        load = java(*_LOADER, "Load", f"http://127.0.0.1:{port}{_CORE}", rules, records)
        run_watched([*load, _PRACTICE_RECORDS])
        Client(port)(f"{_CORE}/update", {"commit": "true"}, b"<delete><query>*:*</query></delete>")
        seconds, memory = run_watched([*load, count], server=pid)
        get = Client(port)
        figures = Figures("Solr", _total(get, {"q": "*:*"}), seconds, size_on_disk(home / "records/data"), memory)
        for search in islice(cycle(practice), _PRACTICE_SEARCHES):
            _total(get, _params(search))
        get("/solr/admin/cores", {"action": "RELOAD", "core": "records"})  # Empties its caches.
        with rival.serving() if rival else nullcontext() as other:
            asks = [lambda search: _total(get, _params(search)), *filter(None, [other])]
            figures.passes[JSON], *others = timed_in_turns(asks, warm_up, searches)
        if rival:
            rival.figures.passes[JSON] = others[0]
        figures.others["The server's resident memory after that"] = f"{psutil.Process(pid).memory_info().rss >> 20} MB"
    return figures
