"""Writes `config/charsets/letters.txt` from the word frequencies of the `wordfreq` package, which it needs."""

import math
import tomllib
import unicodedata
from collections import Counter
from importlib import import_module

from indexer.support.resources import CONFIG

HEADER = """\
# How surprising a letter is after none, one or two others, in nats; _ is the edge of a word.
# Written by benchmarks/letter_costs.py from wordfreq's data (Robyn Speer, CC BY-SA 4.0).
"""
WORDS = 30_000
RAREST = {1: 2e-6, 2: 2e-6, 3: 2e-5}
"""By length, how often a sequence must occur in a word to be listed. Ten times less will do if it has an accent."""


def counted(shares: dict[str, float]) -> dict[str, float]:
    counts: dict[str, float] = Counter()  # type: ignore[assignment]
    for language, share in shares.items():
        frequencies = list(import_module("wordfreq").get_frequency_dict(language, "small").items())[:WORDS]
        # Titles and headings have more rare words than running text has.
        weights = {word: frequency**0.7 for word, frequency in frequencies if word.isalpha()}
        if language == "de":  # wordfreq folds ß, which is what `ss` stands for after a long vowel.
            for word in list(weights):
                for stem in ("gross", "gröss", "strass", "weiss", "liess", "fuss", "heiss", "auss", "mass", "iess"):
                    if stem in word and word in weights:
                        weights[word.replace(stem, stem[:-2] + "ß")] = weights.pop(word)
        total = sum(weights.values())
        for word, weight in weights.items():
            text = f"_{unicodedata.normalize('NFC', word)}_"
            for end in range(2, len(text) + 1):
                for start in range(max(0, end - 3), end):
                    counts[text[start:end]] += share * weight / total
    return counts


def main() -> None:
    counts = counted(tomllib.loads((CONFIG / "charsets/spelling.toml").read_text("utf-8"))["languages"])
    totals: dict[str, float] = {}
    for letters, count in counts.items():
        totals[letters[:-1]] = totals.get(letters[:-1], 0) + count
    rows: dict[str, list[str]] = {}
    for letters, count in sorted(counts.items()):
        if count >= RAREST[len(letters)] / (1 if letters.isascii() or max(letters) > "\u0400" else 10):
            cost = round(math.log(totals[letters[:-1]] / count))
            rows.setdefault(letters[:-1], []).append(f"{letters[-1]}{cost}")
    lines = [f"{before}\t{' '.join(row)}\n" for before, row in sorted(rows.items())]
    (CONFIG / "charsets/letters.txt").write_text(HEADER + "".join(lines), "utf-8")


if __name__ == "__main__":
    main()
