"""A horizon through Pyomo, files and other solvers."""

import re
import shutil
from functools import partial
from pathlib import Path

import highspy
import pyomo.environ as pyo
import pytest

from gtep.errors import InputError
from gtep.lp.export import export_model
from gtep.lp.labels import solution_labels
from gtep.lp.pyomo.from_program import to_pyomo
from gtep.model.user_constraints import add_user_constraints
from gtep.solve.optimise import solve
from tests.cases import generator, make_tables
from tests.model.pathways import least_cost, plan, state, with_horizon

ODD = "gas: très <cher>; it's " + "very " * 9 + "dear"
FUTURES = {"calm": 0.5, ODD: 0.25, ODD + "er": 0.25}
TABLES = with_horizon(
    make_tables(
        {"A": 100},
        [
            generator("A", 100, 50, Name="Old gas", **{f"Cost ($/MWh) [{ODD}]": 90}),
            generator("A", 200, 0, invest=400, Name="Solar", **{"Lifetime (years)": 2}),
        ],
    ),
    [2030, 2031, 2032],
    FUTURES,
)
FUTURES_ONLY = {name: table for name, table in TABLES.items() if name != "planning_years"}
RISK = {"risk_weight": 0.5, "risk_level": 0.75}


def constrained(function):
    return partial(add_user_constraints, source=function)


def at_most_quarter(model, case):
    model.cap = pyo.Constraint(expr=model.generator_in_service["Solar"] <= 0.25)


CAPPED_USD = 3 * (50 * 400 + 50 * 24 * (60 + 90) / 2)


def test_a_one_year_function_holds_in_every_year_and_future():
    assert least_cost(TABLES, constrained(at_most_quarter), **RISK) == pytest.approx(CAPPED_USD)
    planned = plan(FUTURES_ONLY, constrained(at_most_quarter), **RISK)
    assert planned.column("user_constraints", "shadow_price") == pytest.approx([-200 * (1800 - 400)] * 3)


def test_a_function_knows_its_year_and_future_and_reaches_earlier_years():
    seen, page = [], (Path(__file__).parents[2] / "docs/constraints.md").read_text("utf-8")
    names = {"pyo": pyo}
    exec(re.search(r"def solar_at_most_doubles.*?(?=```)", page, re.DOTALL)[0], names)

    def add_constraints(model, case):
        seen.append((model.year, model.future, case.generators["cost_per_mwh"][0]))
        if model.year == 2030 and model.future == "calm":
            model.start = pyo.Constraint(expr=200 * model.share_built("generator", "Solar") <= 10)
        names["solar_at_most_doubles"](model, case)

    *_, settings, program = state(TABLES, constrained(add_constraints))
    assert seen[3:5] == [(2031, "calm", 50), (2031, ODD, 90)]
    values = solve(program, settings).values
    shares = [
        program.variables[f"generator_in_service [{year}]"].of(values)[1] for year in (2030, 2031, 2032)
    ]
    assert shares == pytest.approx([10 / 200, 20 / 200, 30 / 200])


def test_the_new_names_stay_free_for_users_and_a_later_year_is_refused():
    def own_year(model, case):
        model.year = pyo.Constraint(expr=model.generator_in_service["Solar"] <= 0.25)

    assert "user_year [2030, calm]" in state(TABLES, constrained(own_year)).program.constraints
    with pytest.raises(InputError, match=r"2031 is not this planning year or an earlier one.* 2030, calm"):
        state(TABLES, constrained(lambda model, case: model.share_built("generator", "Solar", 2031)))


def test_the_pyomo_model_has_a_block_for_each_part():
    whole = to_pyomo(state(TABLES, constrained(at_most_quarter), **RISK).program)
    pyo.SolverFactory("highs").solve(whole)
    assert pyo.value(whole.cost) == pytest.approx(CAPPED_USD)
    assert whole.part[f"2031, {ODD}"].output["Old gas", 1].value == pytest.approx(50)
    assert whole.part["2031"].generator_in_service["Solar"].value == pytest.approx(0.25)
    assert list(whole.part["2032, calm"].hours) == list(range(1, 25))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exported_horizon_has_distinct_readable_names(tmp_path, suffix):
    export_model(state(TABLES, constrained(at_most_quarter), **RISK).program, tmp_path / f"model.{suffix}")
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(tmp_path / f"model.{suffix}"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(CAPPED_USD)
    names = solver.getLp().col_names_
    assert {"output(2032_calm,Old_gas,24)", "generator_in_service(2031,Solar)"} <= set(names)
    assert max(map(len, names)) <= 100


def test_labels_name_the_part_and_count_its_own_hours():
    labels = solution_labels(state(TABLES).program)["values"].columns()
    output = labels.query("variable == 'output' and label == 'Solar'")
    assert set(output["part"]) == {f"{year}, {future}" for year in (2030, 2031, 2032) for future in FUTURES}
    assert list(output["step"]) == list(range(1, 25)) * 9


@pytest.mark.parametrize(
    ("solver", "command", "foresight"), [("cbc", "cbc", "perfect"), ("glpk", "glpsol", "myopic")]
)
def test_other_solvers_take_a_horizon(solver, command, foresight):
    if not shutil.which(command):
        pytest.skip(f"{command} is not installed")
    cost = least_cost(TABLES, constrained(at_most_quarter), solver=solver, foresight=foresight, **RISK)
    assert cost == pytest.approx(CAPPED_USD)
