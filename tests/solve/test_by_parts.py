"""Horizons whose dispatch is detached, against the same as one matrix."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import gtep
from gtep import parquet
from gtep.errors import InfeasibleError, InputError
from gtep.horizon_program import horizon_program
from gtep.infeasibility.explain import solve_or_explain
from gtep.lp.detach import is_detached
from gtep.lp.extend import with_constraints
from gtep.lp.labels import solution_labels
from gtep.lp.program import Block, Program
from gtep.lp.sparse import selector
from gtep.on_disk import OnDisk
from gtep.solve.by_parts import choose, relaxed_solve
from gtep.solve.by_parts.whole import with_dispatch_attached
from gtep.solve.integer_prices import recover_prices
from gtep.solve.optimise import solve
from gtep.solve.resources import Resources
from gtep.solve.runtime import owners
from gtep.solve.solution import Solution
from gtep.solve.verify import dual_bound
from tests.cases import POLICIES_OFF, generator, make_tables, random_tables, store
from tests.model.pathways import collected, random_pathway, state, with_horizon
from tests.model.solving import assert_feasible
from tests.solve.problems import options_with

NEVER_WHOLE = options_with(parts={"always_fits_bytes": 0}, runtime={"min_checkpoint_interval_s": 0})
ON_DISK = Resources(memory_bytes=1, options=NEVER_WHOLE)
IN_MEMORY = Resources(options=NEVER_WHOLE)


@pytest.fixture
def by_parts_alone(monkeypatch):
    """As if the whole did not fit, so that it cannot cover for a failure."""
    monkeypatch.setattr(choose, "fits_whole", lambda *_: False)


def detached(tables, **values):
    """The horizon as one matrix, and with its dispatch detached."""
    whole = state(tables, **{"gap": 1e-4, "method": "auto"} | values)
    program = horizon_program(*whole[:3], ON_DISK)
    assert is_detached(program) and not is_detached(whole.program)
    return whole, whole._replace(program=program)


def optimum(whole):
    return solve(whole.program, whole.settings.model_copy(update={"gap": 0, "method": "direct"}))


def assert_agrees(whole, parted, resources=IN_MEMORY):
    found, exact = solve(parted.program, parted.settings, resources), optimum(whole)
    slack = 1e-7 * abs(exact.objective)
    assert found.status == "optimal"
    assert found.lower_bound - slack <= exact.objective <= found.objective + slack
    collected(parted, recover_prices(parted.program, found, parted.settings, resources))
    return found


def futures(count=2, years=(2030, 2040), plant_mw=200, **values):
    """Two days of one zone with storage, under a carbon cap. Each future has more load than the last."""
    load_mw = 100 + 30 * np.sin(np.arange(48) * np.pi / 12) + np.random.default_rng(0).normal(0, 5, 48)
    tables = make_tables(
        {"A": load_mw},
        [
            generator("A", 60, 40, EF=1),
            generator("A", plant_mw, 70, invest=3e4, EF=0.5),
            generator("A", 45, 5, invest=6e5),
        ],
        storage=[store("A", 80, 400, invest=1e4, efficiency=(0.9, 0.9))],
        weights=[200, 165],
        carbon={"S": 6e5},
    )
    chances = {f"f{number}": 1 / count for number in range(count)}
    grown = {f"Demand (MW) [{name}]": 130 + 20 * number for number, name in enumerate(chances)}
    tables = with_horizon(tables | {"zonedata": tables["zonedata"].assign(**grown)}, years, chances)
    return detached(tables, **{"carbon_policy": 1, "PT_emis": 500} | values)


def seeds(quick, count):
    return [pytest.param(n, marks=() if n in quick else pytest.mark.thorough) for n in range(count)]


@pytest.mark.parametrize("seed", seeds([6], 7)[2:])
def test_a_random_pathway_has_the_optimum_of_the_whole(seed, by_parts_alone):
    tables, values = random_pathway(seed)
    values |= {"foresight": "perfect", "gap": 1e-4, "method": "auto", "inv_dcs_bin": 0}
    assert_agrees(*detached(tables, **values))


@pytest.mark.parametrize("seed", seeds([1], 6))
def test_a_random_system_in_two_futures_has_the_optimum_of_the_whole(seed, by_parts_alone):
    tables, values = random_tables(seed)
    tables = with_horizon(tables, futures={"a": 0.3, "b": 0.7})
    assert_agrees(*detached(tables, **values | {"gap": 1e-4, "method": "auto", "inv_dcs_bin": 0}))


@pytest.mark.parametrize(
    "values",
    [
        {"foresight": "myopic"},
        {"risk_weight": 0.5, "risk_level": 0.5},
        {"risk_weight": 1, "risk_level": 0.5},
        {"inv_dcs_bin": 1},
        {"inv_dcs_bin": 1, "risk_weight": 0.5},
        {"PT_emis": 1e12, "plant_mw": 20, "VOLL": 1e10},
        {"discount_rate": 0.5, "years": (2030, 2060)},
    ],
    ids=str,
)
def test_what_joins_the_years_works_by_parts(values, by_parts_alone):
    whole, parted = futures(**values)
    found, exact = assert_agrees(whole, parted), optimum(whole)
    assert found.split.avoidable_cost == pytest.approx(exact.split.avoidable_cost, rel=2e-4)
    assert found.split.blocks == exact.split.blocks and not {"low_weight"} & {
        own.code for own in found.findings
    }


def test_the_duals_prove_the_bound_on_the_whole_and_the_point_is_feasible_there(by_parts_alone):
    whole, parted = futures()
    program, found = with_dispatch_attached(parted.program, solve(parted.program, parted.settings, IN_MEMORY))
    assert_feasible(program, found.values)
    assert dual_bound(program, found.duals) == pytest.approx(found.lower_bound, rel=1e-7)
    assert program.cost @ found.values == pytest.approx(found.objective, rel=1e-12)
    assert program.variables.keys() == whole.program.variables.keys()
    assert program.constraints.keys() == whole.program.constraints.keys()


def test_neither_memory_nor_cores_change_the_answer(by_parts_alone, tmp_path, monkeypatch):
    _, parted = futures()
    limits, swapped = relaxed_solve.owner_limits, []
    monkeypatch.setattr(
        owners._Swapped, "__init__", lambda *given: swapped.append(1) or OnDisk.__init__(*given)
    )

    def solved(held_bytes, cores):
        swapped.clear()
        monkeypatch.setattr(
            relaxed_solve, "owner_limits", lambda *given: limits(*given)._replace(held_bytes=held_bytes)
        )
        found = solve(parted.program, parted.settings, replace(IN_MEMORY, cores=cores, scratch=tmp_path))
        return with_dispatch_attached(parted.program, found)[1], len(swapped)

    (first, none), (second, some), (third, many) = solved(1e9, 1), solved(2e5, 2), solved(0, 1)
    assert 0 == none < some < many and not list(tmp_path.iterdir())
    for other in (second, third):
        assert np.array_equal(first.values, other.values) and np.array_equal(first.duals, other.duals)


@pytest.mark.parametrize("values", [{"method": "direct"}, {"inv_dcs_bin": 1}], ids=str)
def test_what_is_better_solved_whole_is_attached_if_it_fits(values):
    whole, parted = futures(**values)
    assert assert_agrees(whole, parted, Resources()).method == "direct"


def test_a_method_that_needs_the_whole_says_so_if_that_does_not_fit():
    _, parted = futures(method="direct")
    with pytest.raises(InputError, match=r"method=direct needs all 4 operating years .* Raise memory_gb"):
        solve(parted.program, parted.settings, ON_DISK)


@pytest.mark.parametrize("steps", [2, 9])
def test_a_stopped_solve_leaves_a_plan_and_the_next_carries_on(steps, by_parts_alone, tmp_path):
    (whole, parted), shown = futures(), []

    def barrier_steps():
        return sum(progress.phase == "estimating the least cost" for progress in shown)

    resources = replace(IN_MEMORY, checkpoint=tmp_path / "solve.npz", on_progress=shown.append)
    stopped = solve(
        parted.program, parted.settings, replace(resources, should_stop=lambda: barrier_steps() > steps)
    )
    assert (
        stopped.status == "time_limit" and stopped.lower_bound < optimum(whole).objective < stopped.objective
    )
    collected(parted, stopped)
    assert len(list(tmp_path.iterdir())) == 2 + len(parted.program.parts)

    shown.clear()
    (stray := tmp_path / f"{next(tmp_path.glob('*.0')).stem}x.0").touch()
    resumed, resumed_steps = assert_agrees(whole, parted, resources), barrier_steps()
    assert resumed.history["phase"].eq("resuming").any()
    assert not stray.exists()
    next(tmp_path.glob("*.0")).write_bytes(b"damaged")
    shown.clear()
    assert_agrees(whole, parted, resources)
    assert barrier_steps() >= resumed_steps + steps


def test_a_bound_and_the_time_left_are_told_from_the_start(by_parts_alone):
    (_, parted), shown, left_s = futures(), [], []
    found = solve(
        parted.program, parted.settings, Resources(on_progress=shown.append, on_time_left=left_s.append)
    )
    bounds = [progress.lower_bound for progress in shown]
    assert (
        np.isfinite(bounds[0]) and bounds == sorted(bounds) and bounds[-1] == pytest.approx(found.lower_bound)
    )
    assert min(left_s) > 0


@pytest.mark.parametrize(
    ("resources", "words"), [(Resources(), "misses these"), (ON_DISK, "in hourly operation")]
)
def test_a_surplus_that_no_plan_can_use_is_infeasible(resources, words):
    tables = make_tables({"A": np.full(24, 50.0)}, [generator("A", 90, 9, Flag_mustrun=1)], weights=[365])
    _, parted = detached(with_horizon(tables, (2030, 2040)))
    with pytest.raises(InfeasibleError, match=words):
        solve_or_explain(parted.program, parted.settings, resources)


def test_a_row_that_is_added_to_the_plan_holds_and_is_priced(by_parts_alone):
    def with_floor(stated):
        program, one = stated.program, np.ones(1)
        column = program.variables["generator_in_service [2040]"].numbers()[-1:]
        matrix = selector(np.zeros(1), column, 1.0, (1, len(program.cost)))
        return with_constraints(program, {"floor": Block(0, ("all",))}, matrix, 0.99 * one, np.inf * one)

    whole, parted = futures(carbon_policy=0)
    found, exact = (
        solve(with_floor(parted), parted.settings),
        optimum(whole._replace(program=with_floor(whole))),
    )
    assert found.objective == pytest.approx(exact.objective, rel=1e-4)
    assert found.duals[-1] == pytest.approx(exact.duals[-1], rel=1e-3) and exact.duals[-1] > 0


def test_the_stored_solution_lists_every_value_and_dual_as_that_of_the_whole_does(tmp_path):
    _, parted = futures()
    parquet.save(parted.program, tmp_path / "build", cores=2)
    program = parquet.load(Program, tmp_path / "build")
    found = solve(program, parted.settings)
    parquet.save(found, tmp_path / "parted", solution_labels(program, found.dispatch, found.dispatch_duals))
    whole, attached = with_dispatch_attached(program, parquet.load(Solution, tmp_path / "parted"))
    assert np.array_equal(attached.values, with_dispatch_attached(program, found)[1].values)
    parquet.save(attached, tmp_path / "whole", solution_labels(whole))

    for stem, kind in (("values", "variable"), ("duals", "constraint")):
        tables = [pd.read_parquet(tmp_path / form / f"{stem}.parquet") for form in ("parted", "whole")]
        rows = [sorted(own[~own[kind].str.startswith("total_")].itertuples(index=False)) for own in tables]
        assert rows[0] == rows[1] and len(rows[0]) > 500


def test_a_user_s_rule_and_an_export_see_the_hours_whatever_the_memory():
    def cap_output(model, case):
        model.cap = pyo.Constraint(expr=sum(model.output["G1", hour] for hour in model.hours) <= 500)

    tables = make_tables({"A": np.full(24, 50.0)}, [generator("A", 60, 9), generator("A", 60, 20)])
    tables, costs, sizes = with_horizon(tables, (2030, 2031)), [], []
    for memory_gb in (None, 1e-3):
        values = POLICIES_OFF | {"memory_gb": memory_gb, "discount_rate": 0}
        model = gtep.from_tables(tables, **values).with_constraints(cap_output)
        costs.append(model.solve().summary["objective"])
        sizes.append(model.to_pyomo().nconstraints())
    assert costs == pytest.approx([2 * (500 * 9 + 700 * 20)] * 2, rel=1e-6) and sizes[0] == sizes[1] > 48
