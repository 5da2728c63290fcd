"""Limits on memory and cores, with mock files for the control groups."""

import os
from types import SimpleNamespace

import numpy as np
import pytest

import gtep
from gtep import machine
from gtep.case.operating_years.make_horizon import Horizon, make_horizon
from gtep.full_year.dispatch import every_hour
from gtep.model.size import YearSizes, require_memory_for
from tests.cases import POLICIES_OFF, generator, make_tables

GB = 10**9
V1_UNLIMITED = 9223372036854771712


@pytest.fixture(autouse=True)
def host(tmp_path, monkeypatch):
    """64 cores and 100 GB, with no limit until a test writes one."""
    monkeypatch.setattr(machine, "_PROCESS", tmp_path)
    monkeypatch.setattr(machine, "address_space_limit_bytes", lambda: None)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)
    set_free(monkeypatch, 100 * GB)


def set_free(monkeypatch, size_bytes):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=size_bytes))


def write_groups(folder, groups, mounts, files):
    """A mount is its folder, the group at its top, its kind and its options."""
    (folder / "cgroup").write_text(groups)
    lines = ["1 0 8:1 / / rw shared:1 - ext4 /dev/sda1 rw"]
    for name, root, kind, options in mounts:
        path = (folder / name).as_posix().replace(" ", r"\040")
        lines.append(f"30 1 0:26 {root} {path} rw shared:4 - {kind} cgroup {options}")
    (folder / "mountinfo").write_text("\n".join(lines))
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"{text}\n")


def limits():
    return machine.available_memory().size_bytes, machine.available_cores()


def test_without_control_groups_the_limits_are_the_machine_s():
    assert limits() == (100 * GB, 64)


def test_version_2_limits_hold_from_any_group_above(tmp_path):
    files = {
        "v2/job/memory.max": 8 * GB,
        "v2/job/memory.current": 7 * GB,
        "v2/job/memory.stat": f"anon {2 * GB}\nactive_file {GB}\ninactive_file {4 * GB}",
        "v2/job/cpu.max": "250000 100000",
        "v2/job/step/memory.max": "max",
        "v2/job/step/cpu.max": "max 100000",
        "v2/other/memory.max": GB,
    }
    write_groups(tmp_path, "0::/job/step", [("v2", "/", "cgroup2", "rw")], files)
    assert limits() == (6 * GB, 3)


@pytest.mark.parametrize(
    ("own", "above", "quota", "expected"),
    [
        (4 * GB, 4 * GB, 50_000, (3 * GB, 1)),
        (V1_UNLIMITED, 5 * GB, 400_000, (4 * GB, 4)),
        (V1_UNLIMITED, V1_UNLIMITED, -1, (100 * GB, 64)),
    ],
)
def test_version_1_limits_in_a_container_that_sees_only_its_own_group(tmp_path, own, above, quota, expected):
    files = {
        "mem/memory.limit_in_bytes": own,
        "mem/memory.usage_in_bytes": 2 * GB,
        "mem/memory.stat": f"inactive_file 0\ntotal_inactive_file {GB}\nhierarchical_memory_limit {above}",
        "cpu/cpu.cfs_quota_us": quota,
        "cpu/cpu.cfs_period_us": 100_000,
    }
    mounts = [("mem", "/docker/a", "cgroup", "rw,memory"), ("cpu", "/docker/a", "cgroup", "rw,cpu,cpuacct")]
    write_groups(tmp_path, "4:memory:/docker/a\n3:cpuset:/\n2:cpu,cpuacct:/docker/a\n0::/", mounts, files)
    assert limits() == expected


@pytest.mark.parametrize(
    ("variables", "size_mib", "cores"),
    [
        ({"MEM_PER_NODE": "9000", "CPUS_PER_TASK": "2", "CPUS_ON_NODE": "8"}, 8000, 2),
        ({"MEM_PER_CPU": "1000", "CPUS_ON_NODE": "4"}, 3000, 4),
        ({"MEM_PER_NODE": "0", "CPUS_PER_TASK": ""}, 100 * GB / 2**20, 64),
    ],
)
def test_slurm_s_allocation_holds_where_nothing_enforces_it(monkeypatch, variables, size_mib, cores):
    monkeypatch.setattr("psutil.Process.memory_info", lambda _: SimpleNamespace(rss=1000 * 2**20))
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert limits() == (size_mib * 2**20, cores)


def test_a_limit_on_address_space_counts_what_is_only_reserved(monkeypatch):
    monkeypatch.setattr(machine, "address_space_limit_bytes", lambda: 5 * GB)
    monkeypatch.setattr("psutil.Process.memory_info", lambda _: SimpleNamespace(rss=GB, vms=3 * GB))
    assert machine.available_memory() == (2 * GB, "under the limit of `ulimit -v`")


def test_a_model_that_exceeds_its_container_is_refused(tmp_path):
    tables = make_tables({"A": np.full(48, 100.0)}, [generator("A", 150, 50)])
    write_groups(tmp_path, "0::/", [("v2", "/", "cgroup2", "rw")], {"v2/memory.max": 10_000})
    # Each hour has a balance, and columns for output and shed load.
    with pytest.raises(gtep.InputError, match=r"144 rows and columns .* container's or job's limit"):
        gtep.from_tables(tables, **POLICIES_OFF).solve()


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "futures", "fits_gb", "fails_gb"),
    [("new_england", 20, 30, 24 * 1.074), ("new_england", 4, 6, 4), ("france_weather", 17, 1.3, 0.6)],
)
def test_the_estimate_is_near_what_public_cases_take(shared_case, name, futures, fits_gb, fails_gb):
    model = gtep.load(shared_case(name))
    kept = set(model.case.futures["name"][:futures])
    horizon = Horizon(tuple(y for y in make_horizon(model.case, model.settings).years if y.future in kept))
    assert (
        fails_gb * GB < YearSizes.of(horizon, every_hour(horizon), model.settings).whole_bytes < fits_gb * GB
    )


@pytest.mark.thorough
@pytest.mark.parametrize(("is_plan_fixed", "measured_gb"), [(True, 2.0), (False, 2.9)])
def test_pjm_s_full_year_is_allowed_what_it_takes(shared_case, monkeypatch, is_plan_fixed, measured_gb):
    model = gtep.load(shared_case("pjm"))
    case = make_horizon(model.case, model.settings).years[0].fleet.case
    set_free(monkeypatch, measured_gb * GB)
    require_memory_for(case, model.settings, is_plan_fixed)
    set_free(monkeypatch, measured_gb * GB / 2)
    with pytest.raises(gtep.InputError, match="8,760 hours"):
        require_memory_for(case, model.settings, is_plan_fixed)
