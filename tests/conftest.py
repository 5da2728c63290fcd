from pathlib import Path

import pytest

SHARED_CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"


@pytest.fixture(scope="session")
def shared_case():
    """Find a public HOPE case beside the checkout, or skip the test."""

    def find(name):
        if not (SHARED_CASES / name).is_dir():
            pytest.skip(f"the {name} case is not beside the checkout")
        return SHARED_CASES / name

    return find
