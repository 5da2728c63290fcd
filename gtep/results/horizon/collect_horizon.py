"""Turn the solution of a horizon into audited results."""

from collections.abc import Iterable
from functools import partial

import pandas as pd

from gtep.case.operating_years.make_horizon import Horizon
from gtep.findings import Finding
from gtep.lp.program import Program
from gtep.model.joined_years import year_weights
from gtep.periods.energy import energy_findings
from gtep.periods.periods import HorizonPeriods
from gtep.results.collect import collect_year
from gtep.results.horizon.each_year import for_each_year, with_hours_on_disk
from gtep.results.horizon.stack import stack
from gtep.results.record import Results
from gtep.results.years import risk_weights, year_solutions
from gtep.settings import Settings
from gtep.solve.resources import Resources
from gtep.solve.solution import Solution


def collect_horizon(
    horizon: Horizon,
    periods: HorizonPeriods,
    settings: Settings,
    program: Program,
    solution: Solution,
    findings: Iterable[Finding] = (),
    resources: Resources | None = None,
) -> Results:
    """`findings` come from earlier stages."""
    risk, count = risk_weights(horizon, settings, program, solution), len(horizon.years)
    solved = year_solutions(horizon, settings, program, solution)

    def of_year(number: int) -> Results:
        own_periods = periods.by_series[horizon.years[number].series]
        return collect_year(horizon, number, own_periods, settings, *solved(number), risk=risk(number))

    keep = partial(with_hours_on_disk, count=count, resources=resources)
    parts = list(for_each_year(of_year, count, resources, "auditing the results", keep))
    findings = [*energy_findings(horizon, periods), *findings]
    return stack(year_table(horizon, settings), parts, settings, solution, findings)


def year_table(horizon: Horizon, settings: Settings) -> pd.DataFrame:
    """What `stack` must know of each operating year."""
    years = horizon.years
    first_hours = [own.fleet.case.hours.iloc[0] for own in years]
    return pd.DataFrame(
        {
            "year": [own.year for own in years],
            "future": [own.future for own in years],
            "length_years": [own.length_years for own in years],
            "weight": year_weights(horizon, settings),
            "probability": [own.probability for own in years],
            "weather_year": pd.Series(
                [hour.get("year", own.weather_year) for own, hour in zip(years, first_hours, strict=True)],
                dtype=float,
            ),
        }
    )
