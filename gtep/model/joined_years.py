"""The program of a whole horizon: those of its operating years, joined on the plan."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from gtep.case.operating_years.make_horizon import Horizon
from gtep.findings import label_text
from gtep.lp.extend import numbers
from gtep.lp.parts import Piece, join
from gtep.lp.program import Program
from gtep.model.build import build_model
from gtep.model.risk import with_risk
from gtep.model.vintages import TABLES, Pathway, PlanningYear, SharesInService
from gtep.periods.periods import HorizonPeriods, Periods
from gtep.settings import Settings

Extension = Callable[..., Program]
"""Adds to the program of one operating year: called as (program, case, pathway=)"""


def planning_years(horizon: Horizon) -> list[int | None]:
    return list(dict.fromkeys(each.year for each in horizon.years))


def year_weights(horizon: Horizon, settings: Settings) -> np.ndarray:
    """For each operating year, the present value of a dollar in every year that it stands for."""
    first, growth = horizon.years[0].year or 0, 1.0 + settings.discount_rate
    ages = ((each.year or 0) - first + np.arange(each.length_years) for each in horizon.years)
    return np.array([(growth**-age).sum() for age in ages])


def pathway_to(horizon: Horizon, number: int, plans: Sequence[SharesInService] | None = None) -> Pathway:
    """The planning years that lead to one operating year. What they cost is the same in every future."""
    own = horizon.years[number]
    cases = {each.year: each.fleet.case for each in horizon.years[:number] if each.year != own.year}
    earlier = (PlanningYear(*pair, plans[n] if plans else None) for n, pair in enumerate(cases.items()))
    return Pathway(own.year, own.length_years, own.future, tuple(earlier))


def build_year(
    horizon: Horizon,
    number: int,
    periods: Periods,
    settings: Settings,
    plans: Sequence[SharesInService] | None = None,
    extend: Extension | None = None,
) -> Program:
    """One operating year, in its own money. `plans` fixes the shares in service in each planning year."""
    own, pathway = horizon.years[number], pathway_to(horizon, number, plans)
    plan = plans[len(pathway.earlier)] if plans else None
    program = build_model(own.fleet.case, periods, own.settings(settings), plan, pathway)
    return extend(program, own.fleet.case, pathway=pathway) if extend else program


def year_piece(
    horizon: Horizon,
    number: int,
    periods: HorizonPeriods,
    settings: Settings,
    extend: Extension | None = None,
) -> Piece:
    own, pathway = horizon.years[number], pathway_to(horizon, number)
    return Piece(
        build_year(horizon, number, periods.by_series[own.series], settings, extend=extend),
        name=label_text(own.year, own.future),
        weight=float(year_weights(horizon, settings)[number] * own.probability),
        shared=plan_blocks(pathway),
        myopic_step=len(pathway.earlier) if settings.foresight == "myopic" else 0,
    )


def join_years(pieces: Iterable[Piece], horizon: Horizon, settings: Settings) -> Program:
    """Its objective is the present value. Its parts are the operating years, in order."""
    return with_risk(join(pieces), horizon, settings)


def build_horizon(
    horizon: Horizon, periods: HorizonPeriods, settings: Settings, extend: Extension | None = None
) -> Program:
    """As one matrix."""
    pieces = (year_piece(horizon, number, periods, settings, extend) for number in range(len(horizon.years)))
    return join_years(pieces, horizon, settings)


def plan_blocks(pathway: Pathway) -> dict[str, str]:
    """The variables of the plan that an operating year may have, and their names in the whole."""

    def tagged(name: str, year: int | None) -> str:
        return name if year is None else f"{name} [{year}]"

    years = [*(each.year for each in pathway.earlier), pathway.year]
    shares = {pathway.block(kind, y): tagged(f"{kind}_in_service", y) for kind in TABLES for y in years}
    return shares | {f"{kind}_steps": tagged(f"{kind}_steps", pathway.year) for kind in TABLES}


def with_plan_held(program: Program, values: np.ndarray, pathway: Pathway) -> Program:
    """An operating year's program, in which the plan cannot move from these values."""
    plan = numbers(program.variables, [name for name in plan_blocks(pathway) if name in program.variables])
    lower, upper, is_integer = program.lower.copy(), program.upper.copy(), program.is_integer.copy()
    lower[plan], upper[plan], is_integer[plan] = values[plan], values[plan], False
    return replace(program, lower=lower, upper=upper, is_integer=is_integer)
