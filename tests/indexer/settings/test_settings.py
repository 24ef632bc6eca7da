import re
from itertools import pairwise

from indexer.mapping.profile import Role, Rule
from indexer.settings.model import load_settings
from indexer.settings.wording import FacetWords, Wording
from indexer.support.resources import CONFIG


def test_every_setting_is_explained():
    text = re.sub(r"(?s)\[weights\].*?\n\n", "", (CONFIG / "defaults.toml").read_text("utf-8"))
    settings = [(before, line) for before, line in pairwise(text.splitlines()) if re.match(r"\w+ =", line)]
    assert settings
    assert [line for before, line in settings if not before.startswith("# ")] == []


def test_every_mapping_key_and_role_is_documented():
    page = (CONFIG.parent / "docs/reference/mapping.md").read_text("utf-8")
    assert [name for name in (*Rule.__struct_encode_fields__, *Role.__args__) if f"`{name}`" not in page] == []


def test_lines_may_end_as_on_an_old_mac(tmp_path):
    (tmp_path / "own.toml").write_bytes(b"[library]\rname = 'Port'\r")
    assert load_settings(tmp_path / "own.toml").library.name == "Port"


def test_every_key_of_the_wording_is_documented():
    page = (CONFIG.parent / "docs/reference/searching.md").read_text("utf-8")
    assert [
        name for name in (*Wording.__struct_fields__, *FacetWords.__struct_fields__) if f"`{name}`" not in page
    ] == []
