"""From the tables of years, futures, fuels and capacity targets to those of a Case."""

from collections.abc import Mapping

import pandas as pd

from gtep.case import schema
from gtep.case.formats import limits
from gtep.case.problems import refusal
from gtep.case.read.inputs import Inputs, Opener
from gtep.case.read.tagged import Scope
from gtep.case.spelling import respell
from gtep.case.tagged_values import untagged_year
from gtep.case.targets import target_types

Added = Mapping[str, Opener]
"""Rows that a scenario adds, by table."""


def read_years_and_futures(inputs: Inputs, added: Added) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Case.planning_years and Case.futures, which the tags of all other tables refer to."""
    years, futures = (_read_keyed(inputs, table, added) for table in (schema.YEARS, schema.FUTURES))
    if schema.YEARS.name in added:
        years = years.sort_values("year", kind="stable", ignore_index=True)
    if fault := limits.horizon_fault(len(years), len(futures)):
        raise refusal(inputs.label(schema.YEARS if len(years) > len(futures) else schema.FUTURES), fault)
    inputs.scope = Scope(untagged_year(years), tuple(filter(None, futures["name"])))
    return years, futures


def read_fuels(inputs: Inputs, added: Added) -> pd.DataFrame:
    """Case.fuels, with NaN for CO2 that is not given."""
    return _read_keyed(inputs, schema.FUELS, added)


def read_targets(inputs: Inputs, zones: pd.DataFrame, technologies: set[str], added: Added) -> pd.DataFrame:
    """Case.capacity_targets, with places and Types spelt as the other tables do."""
    targets = _read_keyed(inputs, schema.TARGETS, added)
    spelt = {name: respell(targets[name], zones[name]) for name in ("state", "zone")}
    spelt["technology"] = [
        "+".join(target_types(joined, technologies, respelt=True)) for joined in targets["technology"]
    ]
    return targets.assign(**{name: pd.Series(texts, dtype="str") for name, texts in spelt.items()})


def _read_keyed(inputs: Inputs, table: schema.Table, added: Added) -> pd.DataFrame:
    """A table whose first column tells its rows apart, and the rows added to it."""
    parser = inputs.parser(table)
    rows, key = parser.frame(), table.columns[0].name
    if table is schema.YEARS and ((rows[key] % 1 == 0) & (rows[key].abs() <= schema.LAST_YEAR)).all():
        rows[key] = rows[key].astype(int)
    inputs.remember(parser, rows[key])
    inputs.keep_tags(parser, rows[key].tolist())
    inputs.names.update(name for name in map(str, rows[key]) if not name.isascii())
    if parser.raw.headers and not len(parser) and table is not schema.TARGETS:
        parser.report("warning", "the table has no rows, so it has no effect. Fill it in, or remove it.")
    if table.name not in added:
        return rows
    more = inputs.replacing(added, {})
    rows = pd.concat([rows, _read_keyed(more, table, {})], ignore_index=True)
    inputs.tags += more.tags
    return rows
