"""Futures and CVaR: optima worked out on paper. A year here is one day."""

import pytest

from tests.cases import generator, make_tables
from tests.model.pathways import least_cost, plan, state, with_horizon

approx = pytest.approx
CHANCES = {"low": 0.5, "mid": 0.3, "high": 0.2}


def hedge(invest):
    """Gas for 1 MW costs 240, 480 or 2,400 a year: 744 on average. Wind can meet half of the load."""
    gas = generator("A", 10, 10, **{"Cost ($/MWh) [mid]": 20, "Cost ($/MWh) [high]": 100})
    wind = generator("A", 0.5, 0, invest=invest, Name="Wind")
    return with_horizon(make_tables({"A": 1}, [gas, wind]), futures=CHANCES)


@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize(
    ("weight", "level", "gas_usd"),
    [(0, 0.9, 744), (0.5, 0.6, (744 + 1440) / 2), (0.5, 0.9, (744 + 2400) / 2), (1, 0.6, 1440), (1, 0, 744)],
)
def test_risk_decides_the_hedge(weight, level, gas_usd, method):
    cost = least_cost(hedge(1000), risk_weight=weight, risk_level=level, method=method, gap=1e-8)
    assert cost == approx(gas_usd / 2 + min(gas_usd, 1000) / 2)


def test_risk_has_its_figures_and_leaves_prices_in_dollars_a_mwh():
    planned = plan(hedge(9000), risk_weight=0.25, risk_level=0.6, method="decompose", gap=1e-8)
    figures = {"expected_running_cost": 744, "value_at_risk": 480, "cvar": 1440, "premium": 174}
    assert planned.risk == approx(figures)
    assert planned.column("zone_hours", "price_per_mwh") == approx([10, 20, 100], rel=1e-4)


def test_a_future_outside_the_tail_still_runs_at_least_cost():
    tables = hedge(1000)
    tables["gendata"] = make_tables(
        {"A": 1}, [generator("A", 10, 150), *tables["gendata"].to_dict("records")]
    )["gendata"]
    planned = plan(tables, risk_weight=1, risk_level=0.9)
    assert [results.summary["objective"] for results in planned.years] == approx([620, 740, 1700])
    assert planned.column("zone_hours", "price_per_mwh") == approx([10, 20, 100])


@pytest.mark.parametrize(("foresight", "objective"), [("perfect", 2640), ("myopic", 4800)])
def test_risk_is_over_the_horizon_or_within_each_myopic_year(foresight, objective):
    costs = {"[2030, early]": 100, "[2031, early]": 10, "[2030, late]": 10, "[2031, late]": 100}
    gas = generator("A", 10, 10, **{f"Cost ($/MWh) {tag}": usd for tag, usd in costs.items()})
    tables = with_horizon(make_tables({"A": 1}, [gas]), [2030, 2031], {"early": 0.5, "late": 0.5})
    planned = plan(tables, risk_weight=1, risk_level=0.5, foresight=foresight)
    assert planned.objective == approx(objective)
    assert planned.column("zone_hours", "price_per_mwh") == approx([100, 10, 10, 100])


def test_a_huge_penalty_is_capped_in_the_risk_term_and_counts_in_expectation():
    tables = make_tables({"A": 1}, [generator("A", 10, 0, EF=1)], carbon={"S": 24})
    tables["carbonpolicies"]["Allowance (tons) [strict]"] = 23
    tables = with_horizon(tables, futures={"loose": 0.75, "strict": 0.25})
    tables["gendata"] = tables["gendata"].assign(**{"Pmin (MW)": 1})
    settings = {"carbon_policy": 1, "PT_emis": 1e10, "risk_weight": 0.5, "risk_level": 0.75}
    assert abs(state(tables, **settings).program.matrix).max() <= 1e3
    assert plan(tables, **settings).objective == approx(0.25 * 1e10 + 0.5 * (1e6 - 0.25e6), rel=1e-9)
