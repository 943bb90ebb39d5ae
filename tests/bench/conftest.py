import pytest

from tests.support.commands import CLEAN


@pytest.fixture(autouse=True)
def clean_file(folder):
    (folder / "f.cnf").write_bytes(CLEAN)
