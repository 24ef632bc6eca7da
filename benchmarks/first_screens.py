"""Prints the first screen of each request, as the results page would give it, for somebody to judge.

python -m benchmarks.first_screens CATALOGUE [REQUEST...]
"""

import sys
from pathlib import Path

import opac

REQUESTS = Path(__file__).with_suffix(".txt")
HITS_SHOWN = 3


def first_screen(catalogue: opac.Catalogue, q: str) -> str:
    """One request's count, notices, first hits and suggestions, in a few lines."""
    results = catalogue.search(q, view="page", size=HITS_SHOWN)
    notices = [one.label for one in results.understood]
    notices += [f"{one.source} → {one.target}" for one in results.references]
    notices += [f"searched as {results.corrected.searched}"] if results.corrected else []
    notices += [f"did you mean {text}" for text in results.suggestions]
    lines = [f"{q}: {results.total} {notices or ''}"]
    lines += [
        f"    {hit.title[:60]} ({hit.type}, {hit.matches[0].kind if hit.matches else '-'})" for hit in results.hits
    ]
    lines += [f"  + {hit.title[:60]} [{hit.matches[0].basis}: {hit.matches[0].text[:40]}]" for hit in results.also]
    return "\n".join(lines)


def main(folder: str, *asked: str) -> None:
    catalogue = opac.open(folder)
    listed = (line for line in REQUESTS.read_text("utf-8").splitlines() if line and not line.startswith("#"))
    for q in asked or listed:
        print(first_screen(catalogue, q))


if __name__ == "__main__":
    main(*sys.argv[1:])
