"""Zebra, indexing the subfields that our profile does, and searched over Z39.50 through libyaz."""

import ctypes
import ctypes.util
import re
import shutil
from collections import defaultdict
from pathlib import Path

from benchmarks.speed import subfields
from benchmarks.speed.measure import Figures, run_watched, serving, size_on_disk, timed
from benchmarks.speed.workload import PAGE, Search
from indexer.mapping.profile import Profile

_WORDS = {"titles": ("Title:w", "Any:w"), "subjects": ("Subject-heading:w", "Any:w"), "others": ("Any:w",)}
_FACETS = {"author": "Author", "subject": "Subject-heading", "genre": "Material-type", "series": "Title-series"}
_USE = {"all": "Any", "title": "Title", "subject": "Subject-heading"}
_SETTINGS = """profilePath: .:/usr/share/idzebra-2.0/tab
attset: bib1.att
encoding: utf-8
recordType: grs.marcxml.records
storeData: 1
register: register:40G
memMax: 200
rank: rank-1
"""


def _rules(profile: Profile, marc21: bool) -> str:
    indexes: dict[str, dict[str, None]] = defaultdict(dict)
    for tag, codes, group in subfields.searched(profile):
        for code in codes:
            indexes[f"{tag}${code}"] |= dict.fromkeys(_WORDS[group])
    for tag, code, facet in subfields.counted(profile):
        indexes[f"{tag}${code}"][f"{_FACETS[facet]}:0"] = None
    year = "range(data,7,4)" if marc21 else "range(data,9,4)"
    indexes["008" if marc21 else "100$a"] |= {f"Date-of-publication:{kind}:{year}": None for kind in "0s"}
    indexes["008" if marc21 else "101$a"]["Code-language:0" + (":range(data,35,3)" if marc21 else "")] = None
    head = "name records\nattset bib1.att\nmarc usmarc.mar\nxpath disable\nesetname F @\n"
    return head + "".join(f"melm {place} {','.join(listed)}\n" for place, listed in indexes.items())


def _pqf(search: Search) -> str:
    use = f"@attr 1={_USE[search.field]} " + ("" if search.kind == "sort" else "@attr 2=102 ")
    if search.kind == "phrase":
        query = f'{use}@attr 4=1 "{" ".join(search.terms)}"'
    else:
        truncation = "@attr 5=1 " if search.kind == "prefix" else ""
        query = "@and " * (len(search.terms) - 1) + " ".join(f"{use}{truncation}{term}" for term in search.terms)
    if search.language:
        query = f"@and {query} @attr 1=Code-language @attr 4=3 {search.language}"
    return f"@or {query} @attr 7=2 @attr 1=Date-of-publication 0" if search.kind == "sort" else query


class _Client:
    def __init__(self, port: int) -> None:
        self._yaz = ctypes.CDLL(ctypes.util.find_library("yaz"))
        for name in ("connection_new", "connection_search_pqf", "resultset_record"):
            getattr(self._yaz, f"ZOOM_{name}").restype = ctypes.c_void_p
        self._yaz.ZOOM_record_get.restype = ctypes.c_char_p
        self._connection = ctypes.c_void_p(self._yaz.ZOOM_connection_new(f"127.0.0.1:{port}".encode(), 0))

    def ask(self, search: Search) -> int:
        yaz, uses = self._yaz, (*_FACETS.values(), "Code-language", "Date-of-publication")
        yaz.ZOOM_connection_option_set(self._connection, b"count", str(PAGE).encode())
        yaz.ZOOM_connection_option_set(self._connection, b"preferredRecordSyntax", b"usmarc")
        found = ctypes.c_void_p(yaz.ZOOM_connection_search_pqf(self._connection, _pqf(search).encode()))
        if code := yaz.ZOOM_connection_errcode(self._connection):
            raise RuntimeError(f"Zebra answered {_pqf(search)} with diagnostic {code}")
        if total := int(yaz.ZOOM_resultset_size(found)):
            if not yaz.ZOOM_resultset_record(found, ctypes.c_size_t(min(total, PAGE) - 1)):
                raise RuntimeError(f"Zebra gave no records for {_pqf(search)}")
            elements = "zebra::facet::" + ",".join(f"{use}:0:10" for use in uses)
            yaz.ZOOM_resultset_option_set(found, b"elementSetName", elements.encode())
            yaz.ZOOM_resultset_option_set(found, b"preferredRecordSyntax", b"xml")
            facets = ctypes.c_void_p(yaz.ZOOM_resultset_record(found, ctypes.c_size_t(0)))
            if b"<term" not in (yaz.ZOOM_record_get(facets, b"raw", None) or b""):
                raise RuntimeError(f"Zebra gave no facets for {_pqf(search)}")
        yaz.ZOOM_resultset_destroy(found)
        return total


def measure_configured(records: Path, count: int, folder: Path, configuration: Path) -> Figures:
    """Indexing only, with someone else's `zebra.cfg` and the files beside it."""
    shutil.copytree(configuration, folder, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    for register in re.findall(r"(?m)^register: *(\w+):", (folder / "zebra.cfg").read_text()):
        (folder / register).mkdir(exist_ok=True)
    seconds, memory = run_watched(["zebraidx", "update", records], folder)
    return Figures("Zebra, the given configuration", count, seconds, size_on_disk(folder), memory)


def measure(
    records: Path,
    count: int,
    folder: Path,
    profile: Profile,
    marc21: bool,
    warm_up: list[Search],
    searches: list[Search],
) -> Figures:
    (folder / "register").mkdir(parents=True)
    (folder / "records.abs").write_text(_rules(profile, marc21))
    (folder / "zebra.cfg").write_text(_SETTINGS)
    seconds, memory = run_watched(["zebraidx", "update", records], folder)
    figures = Figures("Zebra", count, seconds, size_on_disk(folder), memory)
    # Zebra counts facets in the first records only: 20 unless told otherwise.
    for name, extra in (
        ("facets of the first 20 hits", ""),
        ("facets of the first 1,000 hits", "facetNumRecs: 1000\n"),
    ):
        (folder / "zebra.cfg").write_text(_SETTINGS + extra)
        with serving(lambda port: ["zebrasrv", "-v", "none", "-S", f"tcp:127.0.0.1:{port}"], folder) as (port, _pid):
            figures.passes[f"Z39.50, {name}"] = timed(_Client(port).ask, warm_up, searches)
    return figures
