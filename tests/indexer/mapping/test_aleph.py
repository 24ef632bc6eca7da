from indexer.mapping.describe import describe
from indexer.mapping.profile import load_profiles
from indexer.source import Source


def test_a_952_is_a_copy_in_koha_and_not_in_aleph():
    fields = [("245", "10\x1faWolf"), ("952", "  \x1faMAIN\x1foA 1")]
    profile = load_profiles({})["marc21"]
    koha, aleph = (
        describe(Source("1", "marc21", " " * 24, fields + more), profile) for more in ([], [("FMT", "  \x1faBK")])
    )
    assert ([item.call_number for item in koha.items], aleph.items) == (["A 1"], [])
