"""Any linopy model, with optima worked out on paper or checked against linopy's own call of HiGHS."""

import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import gtep

METHODS = pytest.mark.parametrize("method", ["direct", "decompose"])
STEPS = pd.RangeIndex(60, name="t")
LOAD = xr.DataArray(np.r_[np.full(50, 40.0), np.full(10, 100.0)], [STEPS])


def screening_model(sense="min", scale=1.0):
    """Base (100 to build, 1 to run) pays over 20 steps against peak (20 and 5). So 40 of base and 60 of peak:
    4,000 + 1,200 + 2,400 + 3,000. Every variable is free, and every limit is a row."""
    model, plants = linopy.Model(), pd.Index(["base", "peak"], name="plant")
    size = model.add_variables(coords=[plants], name="size")
    output = model.add_variables(coords=[STEPS, plants], name="output")
    model.add_constraints(size >= 0, name="no_less")
    model.add_constraints(output >= 0, name="least")
    model.add_constraints(output - size <= 0, name="most")
    model.add_constraints(output.sum("plant") == LOAD * scale, name="balance")
    cost = (size * pd.Series([100, 20], plants)).sum() + (output * pd.Series([1, 5], plants)).sum()
    model.add_objective(cost if sense == "min" else -cost, sense=sense)
    return model


def highs_objective(model):
    assert model.solve("highs", io_api="direct", log_to_console=False) == ("ok", "optimal")
    return model.objective.value


@METHODS
@pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max", -1)])
def test_the_optimum_its_prices_and_its_bound_are_left_in_the_model(method, sense, sign):
    model = screening_model(sense)
    assert gtep.solve_linopy(model, time="t", method=method) == ("ok", "optimal")
    assert (model.status, model.objective.value) == ("ok", approx(sign * 10_600))
    assert model.solution["size"].values == approx([40, 60])
    # The peak steps pay the peaker's 20 and its running cost, and the others the rest of base's 100.
    prices = sign * model.constraints["balance"].dual.values
    assert (prices[50:].sum(), prices[:50].sum()) == approx((20 + 50, 100 + 60 - 70), rel=1e-5)
    assert sign * model.constraints["most"].dual.sum("t").values == approx([-100, -20], rel=1e-5)
    bound = sign * float(model.parameters["gtep_bound"])
    assert 10_600 * (1 - 1e-4) <= bound <= 10_600 * (1 + 1e-9)
    assert float(model.parameters["gtep_gap"]) <= 1e-4


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_any_units(scale):
    model = screening_model(scale=scale)
    assert gtep.solve_linopy(model, time="t", method="decompose") == ("ok", "optimal")
    assert model.solution["size"].values / scale == approx([40, 60], rel=1e-4)


@METHODS
def test_masked_entries_stay_empty_and_a_variable_may_have_only_some_steps(method):
    model = screening_model()
    late = pd.Index([59, 57, 58, 56, 55], name="t")
    is_open = xr.DataArray([True, True, True, False, True], [late])
    gift = model.add_variables(upper=30, coords=[late], name="gift", mask=is_open)
    model.add_constraints(gift - model["output"].sel(t=late, plant="peak") <= 0, name="tied", mask=is_open)
    model.objective += -1 * gift.sum()
    assert gtep.solve_linopy(model, time="t", method=method) == ("ok", "optimal")
    assert model.objective.value == approx(10_600 - 4 * 30)
    assert gift.solution.values == approx([30, 30, 30, np.nan, 30], nan_ok=True)
    assert np.isnan(model.constraints["tied"].dual.values).tolist() == [False, False, False, True, False]


@METHODS
def test_linopys_own_scaling_is_undone(method):
    model = linopy.Model()
    x = model.add_variables(lower=0, coords=[STEPS], name="x", scaling=100)
    model.add_constraints(x >= LOAD, name="need", scaling=0.01)
    model.add_objective(3 * x.sum(), scaling=8)
    gtep.solve_linopy(model, time="t", method=method)
    assert (model.objective.value, float(model.parameters["gtep_bound"])) == approx((9000, 9000))
    assert x.solution.values == approx(LOAD.values)
    assert model.constraints["need"].dual.values == approx(3)


def angle_model(seed, buses=7):
    """Flows by voltage angles, which no single row bounds, and a limit on each day's fuel."""
    rng, model = np.random.default_rng(seed), linopy.Model()
    bus, line = pd.RangeIndex(buses, name="bus"), pd.RangeIndex(buses + 3, name="line")
    ends = [(b, (b + 1) % buses) for b in range(buses)] + [(0, 3), (1, 5), (2, 4)]
    incidence = xr.DataArray([np.eye(buses)[a] - np.eye(buses)[b] for a, b in ends], [line, bus])
    angle = model.add_variables(coords=[STEPS, bus], name="angle")
    flow = model.add_variables(coords=[STEPS, line], name="flow")
    size = model.add_variables(lower=0, coords=[bus], name="size")
    output = model.add_variables(lower=0, coords=[STEPS, bus], name="output")
    susceptance = xr.DataArray(rng.uniform(50, 500, len(line)), [line])
    model.add_constraints(flow - (angle * incidence * susceptance).sum("bus") == 0, name="law")
    if seed % 2:  # Otherwise no angle is the reference, and all may drift together.
        model.add_constraints(angle.sel(bus=0) == 0, name="reference")
    model.add_constraints(flow <= 60, name="forward")
    model.add_constraints(flow >= -60, name="backward")
    model.add_constraints(output - size <= 0, name="most")
    load = xr.DataArray(rng.uniform(20, 100, (len(STEPS), buses)), [STEPS, bus])
    model.add_constraints(output - (flow * incidence).sum("line") == load, name="balance")
    day = xr.DataArray(np.arange(len(STEPS)) // 12, [STEPS], name="day")
    model.add_constraints(output.groupby(day).sum() <= 1100, name="fuel")
    costs = (xr.DataArray(rng.uniform(low, 3 * low, buses), [bus]) for low in (300, 10))
    model.add_objective((size * next(costs)).sum() + (output * next(costs)).sum())
    return model


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("seed", range(6))
def test_free_columns_that_meet_in_rows(seed, recwarn):
    model = angle_model(seed)
    assert gtep.solve_linopy(model, time="t", method="decompose") == ("ok", "optimal")
    assert not [warning for warning in recwarn if "HiGHS" in str(warning.message)]
    found, matrices = model.objective.value, model.matrices
    duals, values = matrices.dual, matrices.sol
    reduced = matrices.c - duals @ matrices.A
    assert reduced[np.isinf(matrices.lb)] == approx(0, abs=1e-3)
    assert (reduced > -1e-3).all() and duals @ matrices.b == approx(found, rel=1e-4)
    assert np.abs(matrices.A @ values - matrices.b)[matrices.sense == "="].max() < 1e-4
    assert found == approx(highs_objective(model), rel=1e-4)


@METHODS
@pytest.mark.parametrize("least_need", [0, 1])
def test_infeasible_is_reported_as_linopy_does(method, least_need):
    model = screening_model()
    gtep.solve_linopy(model, time="t")
    limited = model["output"].sum() if least_need else model["size"].sum()
    model.add_constraints(limited <= (2900 if least_need else 90))
    assert gtep.solve_linopy(model, time="t", method=method) == ("warning", "infeasible")
    assert (model.status, model.termination_condition) == ("warning", "infeasible")
    assert "solution" not in model["size"].data


@METHODS
def test_unbounded_is_reported_as_linopy_does(method):
    model = screening_model()
    sold = model.add_variables(lower=0, coords=[STEPS], name="sold")
    model.add_constraints(sold - model["size"].sel(plant="peak") <= 0)
    model.objective += -0.5 * sold.sum()
    assert gtep.solve_linopy(model, time="t", method=method) == ("warning", "unbounded")


def with_hourly_integers(model):
    """Peak runs in blocks of 25, so 50 of it and 50 of base: 5,000 + 1,000 + 2,500 + 2,500."""
    blocks = model.add_variables(lower=0, coords=[STEPS], name="blocks", integer=True)
    model.add_constraints(model["output"].sel(plant="peak") - 25 * blocks == 0)
    model.add_constraints(model["size"].sel(plant="base") >= 40)
    return 11_000


def with_a_square(model):
    """2 x² - 8 x is least at x = 2."""
    x = model.add_variables(name="x")
    model.objective = model.objective.expression + 2 * x * x - 8 * x
    return 10_600 - 8


def with_semi_continuous(model):
    x = model.add_variables(lower=5, upper=10, name="x", semi_continuous=True)
    model.add_constraints(x >= 1)
    model.objective += 1 * x
    return 10_605


def with_ordered_set(model):
    """Only one of the three may be above 0."""
    x = model.add_variables(lower=0, upper=4, coords=[pd.RangeIndex(3, name="option")], name="x")
    model.add_sos_constraints(x, sos_type=1, sos_dim="option")
    model.objective += -1 * x.sum()
    return 10_596


@pytest.mark.parametrize(
    ("change", "why"),
    [
        (with_hourly_integers, "blocks.* integer"),
        (with_a_square, "quadratic"),
        (with_semi_continuous, "semi"),
        (with_ordered_set, "ordered sets"),
    ],
)
def test_what_cannot_be_decomposed_goes_to_highs_with_one_warning(change, why):
    model = screening_model()
    optimum = change(model)
    with pytest.warns(UserWarning, match=f"HiGHS solves this model whole.*{why}") as caught:
        assert gtep.solve_linopy(model, time="t", gap=1e-6) == ("ok", "optimal")
    assert [warning.filename for warning in caught if warning.category is UserWarning] == [__file__]
    assert (model.objective.value, float(model.parameters["gtep_bound"])) == approx(
        (optimum, optimum), rel=1e-5
    )


def test_a_model_without_the_dimension_is_solved_and_told_so():
    model = screening_model()
    with pytest.warns(UserWarning, match="no variable has the dimension 'snapshot'"):
        gtep.solve_linopy(model)
    assert model.objective.value == approx(10_600)


def test_a_limit_that_leaves_no_plan_is_not_called_ok():
    model = angle_model(0)
    assert gtep.solve_linopy(model, time="t", method="decompose", time_limit=1e-9) == (
        "warning",
        "time_limit",
    )


@pytest.mark.parametrize(
    ("given", "told"),
    [({"gap": 2}, "gap is 2"), ({"method": "ipm"}, "'decompose'"), ({"cores": 0}, "cores is 0")],
)
def test_a_bad_argument_is_named(given, told):
    with pytest.raises(gtep.InputError, match=told):
        gtep.solve_linopy(screening_model(), time="t", **given)


def test_a_bound_that_is_not_a_number_is_named():
    model = screening_model()
    model.objective += model.add_variables(lower=LOAD.where(LOAD < 50), name="odd").sum()
    with pytest.raises(gtep.InputError, match=r"odd\[51\] has a bound"):
        gtep.solve_linopy(model, time="t")
