"""The model in Pyomo, users' constraints coming back from it, and model files."""

import re
import shutil
import subprocess

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from gtep import parquet
from gtep.case.load import case_from_tables
from gtep.errors import InputError
from gtep.lp.export import export_model
from gtep.lp.program import Program
from gtep.lp.pyomo.from_program import to_pyomo
from gtep.model.user_constraints import add_user_constraints
from gtep.solve.optimise import solve
from tests.cases import generator, make_tables, random_case
from tests.model.solving import paper_problem, program_of, solve_program

UNITS = [generator("A", 100, 10), generator("A", 100, 50), generator("A", 200, 30, invest=1e5)]
TABLES = make_tables({"A": np.full(48, 100)}, UNITS, weights=[300, 65])
PLAIN_COST = 8760 * 100 * 10


def extended(source, **settings):
    program, settings = paper_problem(TABLES, **settings)
    return add_user_constraints(program, case_from_tables(TABLES), source), settings


@pytest.fixture(params=["direct", "decompose"])
def solve_with(request):
    return lambda source: solve_program(*extended(source, method=request.param, gap=1e-8))


@pytest.fixture(scope="module", params=["relaxed", "binary"])
def known(request):
    """A program and its optimum. The binary one would cost less if its decision were read as relaxed."""
    if request.param == "binary":
        tables = make_tables({"A": 250}, UNITS, weights=[365])
        return paper_problem(tables, inv_dcs_bin=1)[0], 200 * 1e5 + 8760 * (100 * 10 + 150 * 30)
    case, settings = random_case(9, gap=1e-8, method="direct")
    program = program_of(case, settings)
    return program, solve(program, settings).objective


def test_the_pyomo_model_has_the_same_optimum(known):
    program, optimum = known
    model = to_pyomo(program)
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 1e-8})
    assert pyo.value(model.cost) == approx(optimum, rel=1e-6)


def test_components_are_named_and_indexed():
    model = to_pyomo(paper_problem(TABLES)[0])
    assert model.output["G2", 48].bounds == (0, 100)
    assert str(model.output_max["G3", 1].expr) == "-200.0*generator_in_service[G3] + output[G3,1]  <=  0.0"
    assert model.power_balance["A", 25].equality
    assert (model.hour_weight[25], model.hour_period[25]) == (65, 2)


def test_a_constraint_on_the_plan_holds_and_has_a_price(solve_with):
    def add_constraints(model, case):
        new = case.generators.query("is_candidate")
        built_mw = sum(
            mw * model.generator_in_service[name]
            for name, mw in zip(new["name"], new["capacity_mw"], strict=True)
        )
        model.at_least = pyo.Constraint(expr=built_mw + 5 >= 35)

    solved = solve_with(add_constraints)
    assert solved.cost == approx(PLAIN_COST + 30 * 1e5)
    assert solved.dual("user_at_least") == approx([1e5])


def test_a_yearly_constraint_holds_and_has_a_price(solve_with):
    def add_constraints(model, case):
        model.fuel = pyo.Constraint(
            expr=sum(model.hour_weight[h] * model.output["G1", h] for h in model.hours) <= 870_000
        )

    solved = solve_with(add_constraints)
    assert solved.program.constraints["user_fuel"].axis is None
    # 6,000 MWh spread evenly over the year come from the candidate, at 30 + 1e5 / 8,760 $/MWh.
    assert solved.cost == approx(PLAIN_COST + 6000 * (20 + 1e5 / 8760))
    assert solved.dual("user_fuel") == approx([-(20 + 1e5 / 8760)], rel=1e-5)


def test_an_hourly_constraint_is_an_hourly_block(solve_with):
    def add_constraints(model, case):
        @model.Constraint([25, 26, 27], ["G1", "G2"])
        def share(model, h, unit):
            if (unit, h) == ("G2", 27):
                return pyo.Constraint.Skip
            return model.output[unit, h] <= 0.8 * model.load_mw["A", h]

    solved = solve_with(add_constraints)
    block = solved.program.constraints["user_share"]
    assert (block.labels, block.axis, block.steps.tolist()) == (("G1", "G2"), "hour", [24, 25, 26])
    assert solved.cost == approx(PLAIN_COST + 3 * 65 * 20 * 40)
    assert solved.dual("user_share")[0] == approx(-65 * 40)


def test_a_list_of_constraints_is_split_by_what_its_rows_span(solve_with):
    def add_constraints(model, case):
        model.rules = pyo.ConstraintList()
        model.rules.add(model.output["G1", 25] - model.output["G1", 24] <= 5)
        for h in model.hours:
            model.rules.add(model.output["G1", h] <= (70 if h == 24 else 100))

    solved = solve_with(add_constraints)
    blocks = solved.program.constraints
    assert (blocks["user_rules"].shape, blocks["user_rules_hourly"].shape) == ((1,), (1, 48))
    assert solved.cost == approx(PLAIN_COST + (300 * 30 + 65 * 25) * 40)


def test_fixing_and_bounding_variables_holds(solve_with):
    def add_constraints(model, case):
        model.generator_in_service["G3"].fix(0.1)
        model.output["G1", 1].setub(50)
        model.output["G1", 2].setub(500)
        model.twice = pyo.Constraint(expr=model.output["G3", 1] <= 100 * model.generator_in_service["G3"])

    solved = solve_with(add_constraints)
    assert solved.cost == approx(PLAIN_COST + 20 * 1e5 + 300 * (10 * 20 + 40 * 40))


def test_a_users_own_variable_can_make_a_choice(solve_with):
    def add_constraints(model, case):
        model.either = pyo.Var(domain=pyo.Binary)
        model.first = pyo.Constraint(expr=model.output["G1", 1] <= 100 * model.either)
        model.second = pyo.Constraint(expr=model.output["G1", 25] <= 100 * (1 - model.either))

    solved = solve_with(add_constraints)
    assert solved.value("user_either") == approx([1])
    assert solved.cost == approx(PLAIN_COST + 65 * 100 * 40)


def test_variables_are_made_on_use_but_loops_and_slices_see_them_all():
    def add_constraints(model, case):
        model.one = pyo.Constraint(expr=model.output["G1", 1] <= 90)
        assert len(list(model.used_columns())) == 1
        model.by_slice = pyo.Constraint(expr=sum(model.output["G2", :]) <= 1)
        model.by_loop = pyo.Constraint(expr=sum(model.output[index] for index in model.output) <= 1e9)
        model.by_values = pyo.Constraint(expr=pyo.quicksum(model.load_shed.values()) <= 1)
        case.generators["capacity_mw"] = 0

    case = case_from_tables(TABLES)
    program = add_user_constraints(paper_problem(TABLES)[0], case, add_constraints)
    assert np.diff(program.matrix.indptr)[-4:].tolist() == [1, 48, 3 * 48, 48]
    assert case.generators["capacity_mw"].all()


def test_a_file_of_constraints_is_run_and_its_blocks_can_be_stored(tmp_path):
    path = tmp_path / "rules é.py"
    path.write_text("def add_constraints(model, case):\n    model.output['G1', 3].setub(60)\n")
    program, settings = extended(path)
    assert list(tmp_path.iterdir()) == [path]
    parquet.save(program, tmp_path / "program")
    assert solve(parquet.load(Program, tmp_path / "program"), settings).objective == approx(
        PLAIN_COST + 300 * 40 * 40
    )


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("model.c = Constraint(expr=model.output['G1', 1] ** 2 <= 1)", "c is not linear"),
        ("model.c = Constraint(expr=abs(model.output['G1', 1]) <= 1)", "c is not linear"),
        ("model.outptu['G1', 1]", "line 3 .*Did you mean output"),
        ("model.deferred", "With these settings it has: generator_in_service"),
        ("model.output['G1', 0]", "line 3 .*hours count from 1"),
        ("model.c = Constraint(expr=sum([]) >= 5)", "line 3 .*no variable in it"),
        ("model.c = Constraint(expr=model.output['G1', 1] * float('nan') <= 1)", "missing or infinite"),
        ("model.c = model.output['G1', 1] <= 1", "bare comparison"),
        ("return model.output['G1', 1] <= 1", "what the function returns is not used"),
        ("return Constraint(expr=model.output['G1', 1] <= 1)", "what the function returns is not used"),
        ("for h in (1, 2): model.c = Constraint(expr=model.output['G1', h] <= 1)", "already has a c"),
        ("model.output = Var()", "already has a output"),
        ("model.goal = Objective(expr=model.output['G1', 1])", "goal is a Pyomo Objective"),
        ("model.output['G1', 1].bounds = 60, 50", "lower bound above its upper"),
        ("model.generator_in_service['G3'].domain = Binary", "domain of generator_in_service"),
        ("1 / 0", "line 3 .*ZeroDivisionError"),
        ("raise SystemExit(0)", "SystemExit"),
        ("model.c = (", "line 3 .*SyntaxError"),
    ],
)
def test_a_mistake_is_explained(statement, message, tmp_path, capsys):
    path = tmp_path / "rules.py"
    path.write_text(f"from pyomo.environ import *\ndef add_constraints(model, case):\n    {statement}\n")
    with pytest.raises(InputError, match=message) as failure:
        extended(path)
    assert "rules.py" in str(failure.value)
    assert capsys.readouterr() == ("", "")


def test_a_missing_file_or_function_is_explained(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        extended(tmp_path / "rules.py")
    (tmp_path / "rules.py").write_text("def constraints(model): ...")
    with pytest.raises(InputError, match=r"must define a function add_constraints\(model, case\)"):
        extended(tmp_path / "rules.py")


def objective_by(reader, path):
    if reader == "highs":
        solver = highspy.Highs()
        solver.silent()
        solver.readModel(str(path))
        solver.run()
        return solver.getObjectiveValue()
    if not shutil.which(reader):
        pytest.skip(f"{reader} is not installed")
    out = path.with_suffix(".txt")
    arguments = [path, "solve", "solu", out]
    if reader == "glpsol":
        arguments = [{".lp": "--lp", ".mps": "--freemps"}[path.suffix], path, "-o", out]
    subprocess.run([reader, *arguments], check=True, capture_output=True, timeout=60)
    return float(re.search(r"(?:objective value|Objective:.*=)\s+(\S+)", out.read_text())[1])


@pytest.mark.parametrize("reader", ["highs", "cbc", "glpsol"])
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_an_exported_model_has_the_same_optimum(known, suffix, reader, tmp_path):
    program, optimum = known
    export_model(program, tmp_path / f"model{suffix}")
    assert [path.name for path in tmp_path.iterdir()] == [f"model{suffix}"]
    assert objective_by(reader, tmp_path / f"model{suffix}") == approx(optimum, rel=1e-6)


def test_exported_names_are_readable_and_distinct(tmp_path):
    zones = {"Île de France": 10, "Ile-de-France": 20, "北": 30, "南": 40}
    program, _ = paper_problem(make_tables(zones, [generator(zone, 50, 10) for zone in zones]))
    export_model(program, tmp_path / "model.lp")
    text = (tmp_path / "model.lp").read_text(encoding="ascii")
    assert "power_balance(Ile_de_France,24)" in text and "power_balance(Ile_de_France.2,24)" in text
    assert "output(G1,1)" in text
    assert objective_by("highs", tmp_path / "model.lp") == approx(24 * 100 * 10)
    with pytest.raises(InputError, match=r"End the name in \.mps or \.lp"):
        export_model(program, tmp_path / "model.txt")
