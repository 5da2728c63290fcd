import pytest

pypsa = pytest.importorskip("pypsa")


@pytest.fixture(autouse=True)
def _todays_defaults():
    """PyPSA warns of each default that it means to change."""
    with pypsa.option_context(
        "params.optimize.include_objective_constant", True, "api.legacy_string_dtype", False
    ):
        yield
