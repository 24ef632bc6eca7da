import pytest

from indexer.mapping.describe import describe
from indexer.mapping.profile import load_profiles
from indexer.source import Source

PROFILES = load_profiles({})


@pytest.fixture(scope="session")
def mapped():
    """Describe a record given as one `TAG II $a...` string a field."""

    def mapped(*lines, profile="unimarc", leader="00000nam  2200000   450 "):
        fields = [
            (
                line[:3],
                line[4:] if line[:3] < "010" else line[4:6].replace("#", " ") + line[7:].replace("$", "\x1f"),
            )
            for line in lines
        ]
        return describe(Source("id", profile, leader, fields), PROFILES[profile])

    return mapped
