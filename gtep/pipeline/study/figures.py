"""What is compared of one run: its costs, builds, emissions and prices by year, expected over its futures."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from gtep.results.horizon.stack import stacked
from gtep.results.record import NEGLIGIBLE_MW, Results, Tables

TABLES_READ = ("operating_years", "costs", "generators", "storage", "lines", "carbon", "zones")


@dataclass(frozen=True)
class Figures:
    """On one set of hours."""

    summary: dict[str, Any]
    tables: Tables

    @classmethod
    def of(cls, results: Results) -> "Figures":
        tables = stacked(results).tables
        years = tables["operating_years"]
        own = {
            "costs": _expected(tables["costs"], years, ["component"], ["cost_usd"]),
            "builds": _builds(tables, years),
            "emissions": _expected(tables["carbon"], years, ["state"], ["emissions_t"]),
            "prices": _expected(tables["zones"], years, ["zone"], ["mean_price_per_mwh"]),
            "operating_years": years if "future" in years else years.assign(future=""),
        }
        return cls(results.summary, own)

    @property
    def years(self) -> list[int]:
        return sorted(set(self.tables["operating_years"].get("year", ())))

    @property
    def span(self) -> tuple[int, int] | None:
        """The first and the last calendar year that its planning years stand for."""
        if not self.years:
            return None
        return self.years[0], self.years[-1] + int(
            self.tables["operating_years"]["length_years"].iloc[-1]
        ) - 1

    @property
    def futures(self) -> dict[str, float]:
        years = self.tables["operating_years"]
        return dict(zip(years["future"], years["probability"].round(9), strict=True))


def _expected(table: pd.DataFrame, years: pd.DataFrame, keys: list[str], amounts: list[str]) -> pd.DataFrame:
    """The sums by year and by these keys, with each future counting as its probability."""
    probability = 1.0
    if "future" in table:
        probability = table["future"].map(dict(zip(years["future"], years["probability"], strict=True)))
    groups = [table[key] for key in ("year", *keys) if key in table]
    return table[amounts].mul(probability, axis=0).groupby(groups, sort=False).sum(min_count=1).reset_index()


def _builds(tables: Tables, years: pd.DataFrame) -> pd.DataFrame:
    """What changes, by technology and zone. A line counts in its From_zone, as its cost does."""
    lines = tables["lines"]
    assets = pd.concat(
        [
            tables["generators"].assign(kind="generator"),
            tables["storage"].assign(kind="storage"),
            lines.assign(kind="line", technology="Line", zone=lines["from_zone"]),
        ]
    )
    changes = ["built_mw", "retired_mw"]
    totals = _expected(assets.reset_index(drop=True), years, ["kind", "technology", "zone"], changes)
    return totals[totals[changes].max(axis=1) > NEGLIGIBLE_MW]
