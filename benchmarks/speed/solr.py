"""Solr behind Jetty, with a core for each kind of work. Needs Maven.

`records` does Solr's work, and is the one whose build is timed. SolrJ and marc4j load it with the subfields that our
profile indexes, and it counts ten values of six facets.

`explained` does ours. It is loaded, untimed, with the texts and facet values that our own mapping gives. It counts the
same facets as Sommaire, to the same sizes, and highlights the fields that are searched. To spare it, it has three text
fields where we have sixteen, keeps their offsets in its index, and does not store the source record.
"""

import json
import os
import re
import shutil
import statistics
import subprocess
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import nullcontext, suppress
from itertools import cycle, islice
from pathlib import Path

import msgspec
import psutil

from benchmarks.speed import subfields
from benchmarks.speed.measure import Client, Figures, Passes, run_watched, serving, size_on_disk, timed_in_turns
from benchmarks.speed.sommaire import Catalogue
from benchmarks.speed.workload import FACETS, OUR_WORK, PAGE, SOLRS_WORK, Search, Work, Workload, documents
from indexer.engine.interface import Document
from indexer.mapping.card import decode_card
from indexer.mapping.profile import Profile
from indexer.schema import FIELDS
from indexer.text.keys import LABEL
from opac.search.results.explain import MAX_TEXT

_SETUP = Path(__file__).with_name("solr_setup")
_CORES = {SOLRS_WORK.title: "records", OUR_WORK.title: "explained"}
_SERVER = ("-Xms1g", "-Xmx1g", "-XX:+UseG1GC", "-XX:+ParallelRefProcEnabled", "-XX:MaxGCPauseMillis=250")
_LOADER = ("-Xmx256m", "-XX:+UseParallelGC")
_SEARCHED: dict[str, dict[str, float]] = {
    "all": {"titles": 2.5, "subjects": 2.5, "others": 1},
    "title": {"titles": 1},
    "subject": {"subjects": 1},
}
"""For each of our search fields, Solr's fields and their weights."""
_HIGHLIGHTING = {"hl": "true", "hl.method": "unified", "hl.snippets": "2", "hl.fragsize": str(MAX_TEXT)}
"""Two snippets from each of three fields are as many as Sommaire's reasons."""
_PRACTICE_RECORDS = 10_000
_PRACTICE_SEARCHES = {SOLRS_WORK.title: 5_000, OUR_WORK.title: 2_500}
"""Untimed work, for Java to compile Solr as it has on a server that has been up for a while."""
_BATCH = 500
_FRESH_STARTS = 5
"""A named query's first time is the median of so many."""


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


def _facet_field(name: str) -> str:
    return name if name in FACETS else f"{name}_facet"


def _as_solr_takes(document: Document) -> dict[str, object]:
    """One of our documents for the core `explained`: the texts of its card, and its facets' values."""
    card = decode_card(document.card)
    fields: dict[str, list[str]] = defaultdict(list)
    for name, texts in card.fields.items():
        within = FIELDS[name].within.split()
        group = "titles" if "title" in within else "subjects" if "subject" in within else "others"
        fields[f"{group}_stored"] += texts
    for name in OUR_WORK.facets:
        fields[_facet_field(name)] = [value.rpartition(LABEL)[2] for value in document.columns.get(name, ())]
    return {**fields, "id": card.id, "title": card.title, "year": fields["year"][:1]}


class _Core:
    """The core that does one kind of work."""

    def __init__(self, port: int, work: Work) -> None:
        self.work = work
        self._name = _CORES[work.title]
        self._port = port
        self.url = f"http://127.0.0.1:{port}/solr/{self._name}"
        counted = {
            name: {"type": "terms", "field": _facet_field(name), "limit": size} for name, size in work.facets.items()
        }
        self._fixed = {"rows": str(PAGE), "json.facet": json.dumps(counted)} | (_HIGHLIGHTING if work.explained else {})

    def size(self) -> int:
        """How many records it has."""
        return self._total(Client(self._port), {"q": "*:*"})

    def update(self, body: object, commit: bool = False) -> None:
        """Send it documents, or a command."""
        Client(self._port)(f"/solr/{self._name}/update", {"commit": str(commit).lower()}, msgspec.json.encode(body))

    def reloaded(self) -> Callable[[Search], int]:
        """Empty its caches. Returns a function that asks it for its work, and gives the number of hits."""
        get = Client(self._port)
        get("/solr/admin/cores", {"action": "RELOAD", "core": self._name})
        return lambda search: self._total(get, self._params(search))

    def _params(self, search: Search) -> dict[str, str]:
        suffix = "_stored" if self.work.explained else ""
        weights = {name + suffix: weight for name, weight in _SEARCHED[search.field].items()}
        params = {"q": search.params["q"], "qf": " ".join(f"{name}^{weight}" for name, weight in weights.items())}
        params |= {"fq": f"language:{search.language}"} if search.language else {}
        params |= {"sort": "year desc"} if search.kind == "sort" else {}
        return params | self._fixed  # With no `hl.fl`, the fields of `qf` are highlighted.

    def _total(self, get: Client, params: dict[str, str]) -> int:
        answer = get(f"/solr/{self._name}/select", params)
        total = int(re.findall(rb'"numFound":(\d+)', answer[:60])[0])
        if total and "hl" in params and b"<em>" not in answer:
            raise RuntimeError(f"Solr highlighted nothing for {params['q']}")
        return total


def _java(folder: Path) -> Callable[..., list[object]]:
    """Maven fetches the jars, and keeps them for the next time. Return what makes a `java` command."""
    listing = folder / "jars"
    fetch = ["mvn", "--quiet", "--batch-mode", "dependency:build-classpath", f"-Dmdep.outputFile={listing}"]
    subprocess.run(fetch, check=True, cwd=folder, stdout=2)
    path = f"{folder}{os.pathsep}{listing.read_text()}"
    subprocess.run(["javac", "-proc:none", "-cp", path, "Serve.java", "Load.java"], check=True, cwd=folder)
    logging = f"-Dlog4j2.configurationFile={folder / 'home/log4j2.properties'}"
    return lambda *arguments: ["java", "-cp", path, logging, *arguments]


def _wait_for(core: _Core) -> None:
    for _ in range(600):
        with suppress(RuntimeError):
            core.size()
            return
        time.sleep(0.1)
    core.size()  # Fails with Solr's own reason.


def measure(
    records: Path,
    count: int,
    folder: Path,
    profile: Profile,
    marc21: bool,
    workload: Workload,
    rival: tuple[Catalogue, Figures] | None,
) -> Figures:
    """Indexing is timed from the loader's start to its commit. Memory is the server's and the loader's.

    The `rival` catalogue does the same work in turns with Solr, and its figures get the times.
    """
    shutil.copytree(_SETUP, folder)
    java, home, rules = _java(folder), folder / "home", folder / "rules.tsv"
    rules.write_text(_rules(profile, marc21))
    shutil.copytree(home / "records/conf", home / "explained/conf")
    (home / "explained/core.properties").write_text("name=explained")
    with serving(lambda port: java(*_SERVER, f"-Dsolr.install.dir={folder}", "Serve", home, port)) as (port, pid):
        plain, explained = _Core(port, SOLRS_WORK), _Core(port, OUR_WORK)
        _wait_for(plain)
        load = java(*_LOADER, "Load", plain.url, rules, records)
        run_watched([*load, _PRACTICE_RECORDS])
        plain.update({"delete": {"query": "*:*"}}, commit=True)
        seconds, memory = run_watched([*load, count], server=pid)
        figures = Figures("Solr", plain.size(), seconds, size_on_disk(home / "records/data"), memory)
        _time_searches(plain, figures, workload, rival)
        figures.others["The server's resident memory after that"] = f"{psutil.Process(pid).memory_info().rss >> 20} MB"
        mapped = map(_as_solr_takes, documents(records))
        while batch := list(islice(mapped, _BATCH)):
            explained.update(batch)
        explained.update([], commit=True)
        _time_searches(explained, figures, workload, rival)
    return figures


def _time_searches(core: _Core, figures: Figures, workload: Workload, rival: tuple[Catalogue, Figures] | None) -> None:
    """Add the times of one kind of work to the figures of Solr and of its rival. Both start afresh for each pass."""
    title = core.work.title
    ask = core.reloaded()
    for search in islice(cycle(workload.practice), _PRACTICE_SEARCHES[title]):
        ask(search)

    def afresh(searches: list[Search], repeats: int) -> list[Passes]:
        with rival[0].asked_for(core.work) if rival else nullcontext() as ask_rival:
            asks = [core.reloaded(), ask_rival] if ask_rival else [core.reloaded()]
            return timed_in_turns(asks, workload.warm_up, searches, repeats)

    whole = afresh(workload.searches, 1)
    starts = [afresh(workload.named, 0) for _start in range(_FRESH_STARTS if workload.named else 0)]
    for side, measured in enumerate([figures, rival[1]] if rival else [figures]):
        measured.passes[title] = whole[side]
        measured.named[title] = {
            search.kind: statistics.median(start[side].first[place] for start in starts)
            for place, search in enumerate(workload.named)
        }
