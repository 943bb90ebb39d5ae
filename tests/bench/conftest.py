import sys

import pytest

from tests.support.commands import CLEAN


@pytest.fixture(autouse=True)
def clean_file(folder):
    (folder / "f.cnf").write_bytes(CLEAN)


@pytest.fixture
def own_path(monkeypatch):
    """Loading MODULE:NAME adds a folder to the path."""
    monkeypatch.setattr(sys, "path", list(sys.path))
