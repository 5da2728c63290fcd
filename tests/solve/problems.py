"""Random programs with their exact optimum, and the decomposition by either of its routes."""

from dataclasses import replace
from functools import cache

import numpy as np

from gtep.solve.decomposition.set_up import solve_decomposed
from gtep.solve.optimise import solve
from gtep.solve.options import DEFAULTS
from gtep.solve.resources import Resources
from gtep.solve.runtime.time_limit import Clock
from tests.cases import POLICIES_OFF, generator, line, make_tables, random_case, store
from tests.model.solving import assert_feasible, program_of

ROUTES = {"barrier": True, "cuts_only": False}


@cache
def known(seed, **overrides):
    """(Program, its exact Solution from the whole matrix)"""
    case, settings = random_case(seed, method="direct", gap=1e-9, **overrides)
    program = program_of(case, settings)
    return program, solve(program, settings)


def options_with(base=DEFAULTS, **groups):
    """As in `options_with(benders={"stall_passes": 5})`."""
    return replace(base, **{name: replace(getattr(base, name), **own) for name, own in groups.items()})


def decompose(program, gap, route, start=None, options=DEFAULTS, **resources):
    resources = Resources(options=options_with(options, method={"use_barrier": ROUTES[route]}), **resources)
    return solve_decomposed(program, gap, Clock(None, resources), resources, start)


def assert_brackets(program, found, optimum, gap=None):
    """The plan is feasible in the unreduced program, and the optimum lies between its bound and its cost."""
    assert_feasible(program, found.values)
    rounding = 1e-7 * abs(optimum)
    assert found.lower_bound - rounding <= optimum <= found.objective + rounding
    assert abs(program.cost @ found.values - found.objective) <= rounding
    if gap is not None:
        assert found.status == "optimal" and found.gap <= gap + 1e-9


def tied_system(seed):
    """Few distinct costs, twin assets, and targets that are often out of reach. (tables, settings)"""
    rng = np.random.default_rng(seed)
    mw, zones, hour = 10 ** rng.uniform(0, 4.5), ["A", "B", "C"][: rng.integers(2, 4)], np.arange(48)

    def pick(*values):
        return values[rng.integers(len(values))]

    units = [
        generator(zone, mw * pick(0.6, 1.2), pick(30, 60), EF=0.5, Flag_RET=pick(0, 1)) for zone in zones
    ]
    units.append(generator("A", 0.2 * mw, 30, EF=1, Flag_mustrun=1))
    units += [generator(zone, 0.7 * mw, pick(30, 60), invest=pick(0, 6e4, 6e4), EF=0.5) for zone in zones]
    wind = {}
    for zone in [*zones, "A"]:
        units.append(generator(zone, mw * pick(0.2, 1.5), 0, invest=pick(9e4, 4e5), Type="WindOn"))
        wind[f"G{len(units)}"] = np.clip(0.4 + 0.4 * np.cos(hour / 4 + rng.uniform(0, 6)), 0, 1).round(2)
    battery = {"efficiency": pick((1, 1), (0.9, 0.9)), "cost_per_mwh": pick(0, 0, 1)}
    corridors = [(a, b) for a in zones for b in zones if a < b] + [("B", "A")]
    tables = make_tables(
        {zone: mw * (0.75 + 0.25 * np.cos(hour * np.pi / 12 + rng.uniform(0, 2))) for zone in zones},
        units,
        storage=[
            store(pick(*zones), 0.2 * mw, mw * pick(0.8, 6), invest=cost, **battery) for cost in (None, 5e4)
        ],
        lines=[line(*ends, *mw * rng.choice([0.1, 0.3], 2), loss_percent=pick(0, 2)) for ends in corridors]
        + [line("A", "B", 0.3 * mw, 0.3 * mw, invest=mw * pick(0, 1e4))],
        availability=wind,
        states={"A": "X", "B": "Y", "C": "Y"},
        weights=[300, 65],
        rps=[("X", "Y", pick(0.2, 0.9)), ("Y", "Y", pick(0.2, 0.6, 1.0))],
        carbon={"X": 8760 * mw * pick(0.1, 0.3, 5)},
    )
    settings = {
        "external_rep_day": 1,
        "inv_dcs_bin": seed % 2,
        "clean_energy_policy": pick(1, 2),
        "carbon_policy": pick(0, 1, 2),
        "transmission_loss": pick(0, 1),
        "VOLL": pick(2e3, 1e5),
        "PT_RPS": 1e13,
        "PT_emis": pick(1e13, 1e10),
    }
    return tables, POLICIES_OFF | settings
