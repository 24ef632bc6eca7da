import shutil

import pytest

from tests.indexer.meaning.library import Library


@pytest.fixture
def library(tmp_path, engine_config):
    yield Library(tmp_path, engine_config())
    shutil.rmtree(tmp_path / "catalogue" / "meaning", ignore_errors=True)  # The model takes 120 MB.
