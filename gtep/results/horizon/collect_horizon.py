"""Turn the solution of a horizon into audited results."""

from collections.abc import Iterable

import pandas as pd

from gtep.case.operating_years.make_horizon import Horizon
from gtep.findings import Finding
from gtep.lp.program import Program
from gtep.model.joined_years import year_weights
from gtep.periods.energy import energy_findings
from gtep.periods.periods import HorizonPeriods
from gtep.results.collect import collect_year
from gtep.results.horizon.stack import stack
from gtep.results.record import Results
from gtep.results.years import risk_weights, year_solutions
from gtep.settings import Settings
from gtep.solve.solution import Solution


def collect_horizon(
    horizon: Horizon,
    periods: HorizonPeriods,
    settings: Settings,
    program: Program,
    solution: Solution,
    findings: Iterable[Finding] = (),
) -> Results:
    """`findings` come from earlier stages."""
    risks = risk_weights(horizon, settings, program, solution)
    parts = [
        collect_year(
            horizon, n, periods.by_series[horizon.years[n].series], settings, *solved, risk=next(risks)
        )
        for n, solved in enumerate(year_solutions(horizon, settings, program, solution))
    ]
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
