import pytest

from gtep.case.load import read_case
from tests.case.folders import save, small_tables, with_horizon


@pytest.fixture
def tables():
    return small_tables()


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """The small case, read from plain files."""
    return read_case(save(tmp_path_factory.mktemp("clean"), small_tables()))


@pytest.fixture
def planned():
    return with_horizon(small_tables())
