"""Reading the tables that need only their declaration, and those of years, futures and given days."""

from collections.abc import Collection, Mapping

import pandas as pd

from gtep.case import schema
from gtep.case.formats import limits
from gtep.case.operating_years.tagged_values import untagged_year
from gtep.case.policy_scope import known_types
from gtep.case.problems import refusal
from gtep.case.read.input_tables import Inputs
from gtep.case.read.series.time_axis import period_numbers
from gtep.case.tables.declaration import Table
from gtep.case.tables.shared_columns import LAST_YEAR
from gtep.case.vocabulary.joined import respell_joined
from gtep.case.vocabulary.spelling import respell
from gtep.case.vocabulary.tags import Scope


def read_years_and_futures(inputs: Inputs) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Case.planning_years and Case.futures, which the tags of all other tables refer to."""
    years, futures = (read_declared(inputs, table) for table in (schema.YEARS, schema.FUTURES))
    if schema.YEARS.name in inputs.added:
        years = years.sort_values("year", kind="stable", ignore_index=True)
    if fault := limits.horizon_fault(len(years), len(futures)):
        raise refusal(inputs.label(schema.YEARS if len(years) > len(futures) else schema.FUTURES), fault)
    inputs.scope = Scope(untagged_year(years), tuple(filter(None, futures["name"])))
    return years, futures


def read_declared(inputs: Inputs, table: Table, zones: Collection[str] = ()) -> pd.DataFrame:
    """A table whose first column tells its rows apart, and the rows added to it."""
    parser = inputs.parser(table)
    rows, key = parser.frame(), table.columns[0].name
    if table is schema.YEARS and ((rows[key] % 1 == 0) & (rows[key].abs() <= LAST_YEAR)).all():
        rows[key] = rows[key].astype(int)
    for name in (column.name for column in table.columns if column.kind == "zone"):
        rows[name] = pd.Series(respell(rows[name], zones), dtype="str")
    inputs.remember(parser, rows[key])
    inputs.keep_tags(parser, rows[key].tolist())
    inputs.names.update(name for name in map(str, rows[key]) if not name.isascii())
    if parser.raw.headers and not len(parser) and table.noun:
        parser.report("warning", "the table has no rows, so it has no effect. Fill it in, or remove it.")
    if table.name not in inputs.added:
        return rows
    more = inputs.replacing(inputs.added, {})
    rows = pd.concat([rows, read_declared(more, table, zones)], ignore_index=True)
    inputs.tags += more.tags
    return rows


def read_policy(table: Table, inputs: Inputs, tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """A declared table, with its states and any Types spelt as the tables read before spell them."""
    rows = read_declared(inputs, table, tables["zones"]["zone"])
    rows["state"] = respell_joined(rows["state"], set(tables["zones"]["state"]))
    if "technology" in rows:
        types = known_types(tables["generators"], tables["storage"])
        rows["technology"] = respell_joined(rows["technology"], types)
    return {table.field: rows}


def read_period_weights(inputs: Inputs) -> pd.DataFrame:
    """Case.period_weights."""
    parser = inputs.parser(schema.WEIGHTS)
    weights = parser.frame()
    weights["period"] = period_numbers(parser, weights["period"].to_numpy())
    inputs.remember(parser, weights["period"])
    return weights
