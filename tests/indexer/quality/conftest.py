import pytest

from indexer.engine import open_store
from indexer.generations.state.generation import Generation
from indexer.quality.audit import audit
from indexer.settings.model import load_settings

SOUND = {"100": "100 ## $a20200101d2001", "101": "101 0# $afre", "200": "200 1# $aTitre {id}"}


@pytest.fixture(scope="session")
def typed():
    """Line-mode records from {id: fields}, each made sound apart from the fields given."""

    def one(name, lines):
        lines = lines.splitlines()
        usual = [line.format(id=name) for tag, line in SOUND.items() if all(own[:3] != tag for own in lines)]
        return "\n".join(
            ["LDR 00000nam  2200000   450 ", f"001 {name}", *sorted(usual + lines, key=lambda line: line[:3])]
        )

    return lambda records: "\n\n".join(one(*record) for record in records.items())


@pytest.fixture(scope="session")
def audited(build):
    def audited(records, authorities=""):
        return audit(Generation(open_store(build(records, authorities), load_settings()).open())).findings

    return audited
