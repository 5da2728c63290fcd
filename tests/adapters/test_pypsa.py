"""`optimize_network` against `n.optimize` on HiGHS."""

import json
import re
import signal
import subprocess

import numpy as np
import pandas as pd
import pypsa
import pytest
from pytest import approx

import gtep
from tests.adapters.networks import FEATURES, random_network
from tests.commands import GTEP, ROOT, TIMEOUT_S, environment

HIGHS = {"solver_name": "highs", "io_api": "direct", "log_to_console": False}


def unique_duals(highs, rows):
    """Those that stay as they are when the rows are nudged one way and the other, and which those are."""
    demand, found = np.array(highs.getLp().row_lower_)[rows], []
    nudge = np.random.default_rng(0).uniform(-1e-4, 1e-4, len(rows))
    for moved in (demand + nudge, demand - nudge):
        highs.changeRowsBounds(len(rows), rows, moved, moved)
        highs.run()
        found.append(np.array(highs.getSolution().row_dual)[rows])
    is_unique = np.isclose(*found, rtol=1e-6, atol=0)
    return found[0][is_unique], rows[is_unique]


def assert_agrees_with_highs(n, gap=1e-4, least_unique=0.0):
    model, found, bound, duals = n.model, n.objective, n.meta["gtep"]["bound"], n.model.matrices.dual
    assert model.solve(**HIGHS, mip_rel_gap=gap / 10) == ("ok", "optimal")
    optimum = model.objective.value
    assert found == approx(optimum, rel=gap)
    assert optimum - gap * abs(optimum) <= bound <= optimum + 1e-7 * abs(optimum)
    if not len(model.integers):
        buses = n.buses.index.get_level_values("name")[n.buses.carrier == "AC"].unique()
        balances = (own.labels for name, own in model.constraints.items() if "nodal_balance" in name)
        labels = [own.where(own["name"].isin(buses), -1).values.ravel() for own in balances]
        rows = np.flatnonzero(np.isin(model.matrices.clabels, np.concatenate(labels))).astype(np.int32)
        prices, unique = unique_duals(model.solver_model, rows)
        assert len(unique) >= least_unique * len(rows)
        assert duals @ model.matrices.b == approx(optimum, rel=gap)  # Every limit of PyPSA's is a row.
        assert np.abs(duals[unique] - prices).sum() <= 1e-3 * np.abs(prices).sum()


@pytest.mark.sampled(every=6)
@pytest.mark.parametrize("seed", range(len(FEATURES)))
def test_random_networks(seed):
    n, arguments = random_network(seed, FEATURES[seed], buses=3, steps=30)
    assert gtep.optimize_network(n, method="decompose", gap=1e-4, **arguments) == ("ok", "optimal")
    assert n.meta["gtep"]["method"] == "decompose"
    assert_agrees_with_highs(n)


@pytest.mark.thorough
def test_the_answer_does_not_depend_on_the_units():
    objectives = []
    for unit, money in ((1e6, 1), (1e-3, 1e-6)):
        features = {"commitment", "losses", "carbon_cap"}
        n, arguments = random_network(0, features, buses=3, steps=30, unit=unit, money=money)
        assert gtep.optimize_network(n, method="decompose", **arguments) == ("ok", "optimal")
        assert n.meta["gtep"]["method"] == "decompose"
        objectives.append(n.objective / money)
    assert objectives[0] == approx(objectives[1], rel=1e-4)


def small_network():
    """Wind (300 a MW, at half its size) pays against gas (50 x 48 h), but its line carries 60 MW.

    So 120 MW of wind and 40 MW of gas: 36,000 + 96,000. The gas well and its pipe cost nothing to build.
    """
    n = pypsa.Network(snapshots=pd.date_range("2030-01-01", periods=24, freq="2h"))
    n.snapshot_weightings.loc[:, :] = 2.0
    n.add("Carrier", ["AC", "gas", "wind"], co2_emissions=[0, 0.5, 0])
    n.add("Bus", ["north", "south", "well"], carrier=["AC", "AC", "gas"])
    n.add("Load", "town", bus="north", p_set=100)
    n.add("Generator", "well", bus="well", carrier="gas", marginal_cost=25, p_nom_extendable=True)
    n.add("Link", "turbine", bus0="well", bus1="north", carrier="gas", efficiency=0.5, p_nom_extendable=True)
    wind = {"p_max_pu": 0.5, "capital_cost": 300, "p_nom_extendable": True, "p_nom": 20}
    n.add("Generator", "wind", bus="south", carrier="wind", **wind)
    n.add("Line", "line", bus0="south", bus1="north", carrier="AC", s_nom=60, x=0.1, r=0.01)
    return n


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("method", ["decompose", "auto"])
def test_the_network_is_left_as_pypsa_leaves_it(method):
    def at_most_100_mw(n, snapshots):
        seen.append(snapshots)
        n.model.add_constraints(n.model["Generator-p_nom"].loc["wind"] <= 100, name="land")

    ours, theirs, seen = small_network(), small_network(), []
    arguments = {"extra_functionality": at_most_100_mw, "assign_all_duals": True}
    snapshots = ours.snapshots[:12]
    assert gtep.optimize_network(ours, snapshots, method=method, **arguments) == ("ok", "optimal")
    theirs.optimize(snapshots, **arguments, **HIGHS)

    assert seen[0].equals(seen[1]) and seen[0].name == seen[1].name
    assert ours.objective == approx(80 * 300 + 50 * 50 * 24) == approx(theirs.objective)
    assert ours.objective_constant == theirs.objective_constant == 20 * 300
    assert ours.links.p_nom_opt["turbine"] == approx(100)  # What costs nothing is no larger than its use.
    assert float(ours.model.constraints["land"].dual) == approx(300 - 0.5 * 50 * 24, rel=1e-4)
    close = {"check_exact": False, "rtol": 1e-4, "atol": 1e-3}
    for own, other in zip(ours.components, theirs.components, strict=True):
        pd.testing.assert_frame_equal(
            own.static.drop(columns="obj", errors="ignore"),
            other.static.drop(columns="obj", errors="ignore"),
            **close,
        )
        for name in own.dynamic.keys() - {"mu_upper", "mu_lower"}:
            pd.testing.assert_frame_equal(own.dynamic[name], other.dynamic[name], **close)
    assert ours.generators_t.mu_upper["wind"].sum() == approx(
        theirs.generators_t.mu_upper["wind"].sum(), rel=1e-4
    )
    pd.testing.assert_frame_equal(ours.statistics(), theirs.statistics(), **close | {"atol": 0.1})


def test_a_global_constraint_gets_its_shadow_price():
    """The cap allows 20 MW of gas. Each tonne less takes 1 MWh from a plant at 80 in place of gas at 50."""
    n = small_network()
    n.add("Generator", "clean", bus="north", carrier="AC", p_nom=100, marginal_cost=80)
    n.add("GlobalConstraint", "co2", carrier_attribute="co2_emissions", sense="<=", constant=20 * 48)
    gtep.optimize_network(n, method="decompose")
    assert n.global_constraints.mu["co2"] == approx(-30, rel=1e-4)
    assert n.buses_t.marginal_price["north"].to_numpy() == approx(80, rel=1e-4)


def test_an_infeasible_network_is_left_unsolved():
    n = small_network()
    n.add("GlobalConstraint", "co2", carrier_attribute="co2_emissions", sense="<=", constant=10)
    assert gtep.optimize_network(n, method="decompose") == ("warning", "infeasible")
    assert not n.is_solved and n.generators_t.p.empty


def test_unit_commitment_goes_to_highs_with_one_warning():
    n = small_network()
    n.add("Generator", "coal", bus="north", p_nom=50, p_min_pu=0.9, marginal_cost=10, committable=True)
    with pytest.warns(UserWarning, match="Generator-status.* integer") as caught:
        assert gtep.optimize_network(n, include_objective_constant=False) == ("ok", "optimal")
    assert sum(warning.category is UserWarning for warning in caught) == 1
    assert n.objective == approx(100 * 300 + 50 * 10 * 48)


def test_arguments_for_another_solver_are_named():
    with pytest.raises(gtep.InputError, match=r"no argument 'transmision_losses'.*transmission_losses"):
        gtep.optimize_network(small_network(), transmision_losses=True)
    with pytest.warns(UserWarning, match="Not used: solver_name, solver_options"):
        gtep.optimize_network(small_network(), solver_name="gurobi", solver_options={"BarConvTol": 1e-5})


def run(*arguments):
    command = [*GTEP, "run", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT_S, env=environment())


@pytest.mark.thorough
def test_the_command_writes_the_solved_network_and_keeps_it_if_the_next_run_fails(tmp_path):
    n, given, out = small_network(), tmp_path / "my net.nc", tmp_path / "out"
    n.export_to_netcdf(given)
    done = run(given, "--out", out, "--set", "gap=1e-6")
    assert done.returncode == 0 and "132,000.00" in done.stdout, done.stderr
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["status"], summary["objective"], summary["lower_bound"]) == (
        "optimal",
        *[approx(132_000)] * 2,
    )
    assert {"component": "Generator", "carrier": "wind", "optimal_capacity": approx(120)} in summary[
        "capacity"
    ]
    assert pypsa.Network(out / "network.nc").generators.p_nom_opt["wind"] == approx(120)
    with pytest.raises(gtep.InputError, match="PyPSA network"):
        gtep.read_results(out)

    n.add("GlobalConstraint", "co2", carrier_attribute="co2_emissions", sense="<=", constant=10)
    n.export_to_netcdf(given)
    done = run(given, "--out", out)
    assert done.returncode == 1 and "infeasible" in done.stderr and "Traceback" not in done.stderr
    assert json.loads((out / "summary.json").read_text()) == summary
    assert sorted(path.name for path in out.iterdir()) == [".gtep-files.json", "network.nc", "summary.json"]


@pytest.mark.parametrize(
    ("name", "given", "told"),
    [
        ("absent.nc", {}, "no file"),
        ("text.nc", {}, "not a PyPSA network"),
        ("network.nc", {}, "would replace"),
        ("text.nc", {"carbon_policy": 1}, "does not apply"),
        ("text.nc", {"assign_all_duals": "maybe"}, "true or false"),
    ],
)
def test_the_command_refuses_bad_input(tmp_path, name, given, told):
    from gtep.cli.commands.run_network import run_network

    for there in ("text.nc", "network.nc"):
        (tmp_path / there).write_text("buses")
    with pytest.raises(gtep.InputError, match=told):
        run_network(tmp_path / name, tmp_path, given, cores=1)


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["ac_dc_meshed", "storage_hvdc", "belgium_6_week"])
def test_public_networks_against_highs(shared_case, name):
    n = pypsa.Network(shared_case("pypsa") / f"{name}.nc")
    assert gtep.optimize_network(n, method="decompose", include_objective_constant=False) == ("ok", "optimal")
    assert_agrees_with_highs(n, least_unique=0.1)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "objective"),
    [("model_energy", 8_038_294_997.54), ("stochastic", 968_918.158), ("dispatch_4_year", None)],
)
def test_public_networks_against_known_answers(shared_case, name, objective):
    n = pypsa.Network(shared_case("pypsa") / f"{name}.nc")
    ending = gtep.optimize_network(n, include_objective_constant=False)
    assert ending == (("ok", "optimal") if objective else ("warning", "infeasible"))
    assert objective is None or n.objective == approx(objective, rel=1e-6)


@pytest.mark.thorough
def test_the_code_of_the_manuals_page_runs():
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs/pypsa.md").read_text("utf-8"), re.DOTALL):
        exec(code, names)
    assert names["n"].generators.p_nom_opt.to_dict() == approx({"solar": 100, "gas": 100})
    assert names["model"].objective.value > 0


@pytest.mark.thorough
def test_extra_functionality_gets_the_snapshots_of_investment_periods():
    n, seen = small_network(), []
    n.investment_periods = [2030, 2040]
    arguments = {"multi_investment_periods": True, "extra_functionality": lambda _, given: seen.append(given)}
    gtep.optimize_network(n, **arguments)
    found = n.objective
    n.optimize(**arguments, **HIGHS)
    pd.testing.assert_index_equal(*seen)
    assert found == approx(n.objective)


def test_a_plan_that_was_stopped_is_read_back_without_prices():
    def stop_at_the_first_bound(progress):
        if progress.lower_bound > 0 and not stops:
            stops.append(signal.raise_signal(signal.SIGINT))

    n, stops = small_network(), []
    n.add("Generator", "shed", bus="north", p_nom=100, marginal_cost=1000)
    given = {"method": "decompose", "on_progress": stop_at_the_first_bound}
    assert gtep.optimize_network(n, include_objective_constant=False, **given) == ("ok", "time_limit")
    assert n.objective > 132_000 > (n.meta["gtep"]["bound"] or 0)
    assert n.generators_t.p.sum(axis=1).min() >= 100 - 1e-4
