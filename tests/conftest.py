import signal
from collections import Counter
from pathlib import Path

import pytest

from gtep.cli.processes.memory_use import collect_garbage_rarely

SHARED_CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"


@pytest.fixture(scope="session")
def shared_case():
    """Find a public HOPE case beside the checkout, or skip the test."""

    def find(name):
        if not (SHARED_CASES / name).is_dir():
            pytest.skip(f"the {name} case is not beside the checkout")
        return SHARED_CASES / name

    return find


def pytest_configure():
    collect_garbage_rarely()
    # A shell starts a background job with Ctrl-C ignored, and some tests press it.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="Run every seed, and the slowest workflows too")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--thorough"):
        return
    seen, kept, left_out = Counter(), [], []
    for item in items:
        sampled, test = item.get_closest_marker("sampled"), item.nodeid.partition("[")[0]
        is_out = item.get_closest_marker("thorough") or (sampled and seen[test] % sampled.kwargs["every"])
        (left_out if is_out else kept).append(item)
        seen[test] += 1
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept
