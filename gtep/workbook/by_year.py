"""The sheets that are charted: capacity, energy and cost by year, expected over any futures."""

from collections.abc import Callable, Mapping

import pandas as pd

from gtep.components.registry import parts
from gtep.report.drawing.colours import GREY, colour_of, in_stack_order
from gtep.report.part import ReportPart
from gtep.report.sections.capacity_and_energy import energy_rows
from gtep.results.outputs import cost_names, costs
from gtep.results.record import Results, Tables
from gtep.workbook.content import Chart, Sheet
from gtep.workbook.headers import in_words

_MOST_SERIES = 24
"""The smallest of any more are drawn as one. No legend could tell them apart."""
_VISIBLE = 1e-3
_EXPECTED = " Each future counts as its probability."


def by_year_sheets(runs: Mapping[str, Results], basis: str) -> list[Sheet]:
    """For stacked results by the name of their scenario, which is empty for a lone run."""
    bands: dict[str, str] = {}

    def supplied(tables: Tables) -> pd.DataFrame:
        rows, colours = energy_rows(tables)
        bands.update(colours)
        return rows

    def rows_of(table: Callable[[Tables], pd.DataFrame], key: str, amount: str) -> pd.DataFrame:
        pieces = [
            _expected(table(own.tables), own.tables["operating_years"], key, amount).assign(scenario=name)
            for name, own in runs.items()
        ]
        return pd.concat(pieces).drop(columns=[] if any(runs) else "scenario")

    capacity = rows_of(
        lambda tables: pd.concat([tables["generators"], tables["storage"]]), "technology", "in_service_mw"
    )
    energy = rows_of(supplied, "technology", "energy_mwh")
    spent = rows_of(lambda tables: tables["costs"], "component", "cost_usd")
    note = _EXPECTED * any("future" in own.tables["operating_years"] for own in runs.values())
    return [
        technology_sheet(
            "Capacity by year", "Generators and storage in service.", capacity, "in_service_mw", "MW", basis
        ),
        technology_sheet(
            "Energy by year", "Generation and any trade." + note, energy, "energy_mwh", "MWh", basis, bands
        ),
        cost_sheet(spent, basis, note),
    ]


def technology_sheet(
    title: str,
    description: str,
    rows: pd.DataFrame,
    amount: str,
    unit: str,
    basis: str,
    bands: Mapping[str, str] = {},
) -> Sheet:
    """`bands` has the colours of the energy that is no technology's."""
    order = [*in_stack_order(set(rows["technology"]) - set(bands)), *bands]
    colours = {name: bands.get(name) or colour_of(name) for name in order}
    return _charted(Sheet(title, _spread(rows, "technology", amount), description, basis), unit, colours)


def cost_sheet(rows: pd.DataFrame, basis: str, note: str = "") -> Sheet:
    own = {name: colour for part in parts(ReportPart) for name, colour in part.cost_colours.items()}
    unspent = (*cost_names("penalty"), "risk_premium")
    names = [name for name in rows["component"].unique() if name not in unspent]
    colours = {cost_label(name): own.get(name) or colour_of(cost_label(name)) for name in names}
    table = _spread(rows, "component", "cost_usd").rename(columns=cost_label)
    description = "Each year's cost without penalties, not discounted." + note
    return _charted(Sheet("Cost by year", table, description, basis), "$", colours)


def cost_label(name: str) -> str:
    return next((cost.label for cost in costs() if cost.name == name), in_words(name))


def _expected(rows: pd.DataFrame, years: pd.DataFrame, key: str, amount: str) -> pd.DataFrame:
    probability = 1.0
    if "future" in rows:
        probability = rows["future"].map(dict(zip(years["future"], years["probability"], strict=True)))
    return rows.filter(["year", key]).assign(**{amount: (rows[amount] * probability).to_numpy(float)})


def _spread(rows: pd.DataFrame, key: str, amount: str) -> pd.DataFrame:
    """A row for each scenario and year, and a column for each value of `key`."""
    rows = rows.reset_index(drop=True)
    year = rows.get("year", pd.Series(float("nan"), rows.index))
    labels = [rows["scenario"].rename("Scenario")] if "scenario" in rows else []
    if year.notna().any() or not labels:
        labels.append(year.map(lambda own: "One year" if pd.isna(own) else f"{own:.0f}").rename("Year"))
    return rows[amount].groupby([*labels, rows[key]], sort=False).sum().unstack(sort=False).fillna(0.0)


def _charted(sheet: Sheet, unit: str, colours: Mapping[str, str]) -> Sheet:
    """With the columns that `colours` names, in its order, and their total."""
    amounts = sheet.table.reindex(columns=list(colours), fill_value=0.0)
    size = amounts.abs().max()
    drawn = size[size > _VISIBLE].index
    if len(drawn) > _MOST_SERIES:
        drawn = drawn[drawn.isin(size.nlargest(_MOST_SERIES - 1).index)]
    columns = [(name, amounts[name], colours[name]) for name in drawn]
    if (rest := amounts.drop(columns=drawn)).abs().gt(_VISIBLE).any(axis=None):
        columns.append(("All others", rest.sum(axis=1), GREY))
    labels = amounts.index.to_frame(index=False)
    # Users name technologies, so the columns go by number.
    figures = pd.DataFrame({f"_{n}": own.to_numpy() for n, (_, own, _) in enumerate(columns)}, labels.index)
    table = pd.concat([labels, figures.assign(total=amounts.sum(axis=1).to_numpy())], axis=1)
    headers = [*labels, *(f"{name} ({unit})" for name in (*(name for name, _, _ in columns), "Total"))]
    chart = Chart(unit, [colour for _, _, colour in columns], labels.shape[1]) if columns else None
    return Sheet(sheet.title, table, sheet.description, sheet.basis, headers=headers, chart=chart)
