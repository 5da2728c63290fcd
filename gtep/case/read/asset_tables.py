"""What reading the tables of generators, lines, storage and other assets has in common."""

from dataclasses import replace
from math import isnan, nan

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.problems import Severity, counted
from gtep.case.read.input_tables import Inputs
from gtep.case.read.tagged import TaggedParser
from gtep.case.tables.declaration import Column, header_keys
from gtep.case.tables.shared_columns import LAST_YEAR
from gtep.case.vocabulary.spelling import header_key, respell

_LIFETIME = replace(schema.CANDIDATE_GENERATORS.column("lifetime_years"), switch="planning_years")
"""Of an existing asset"""


def asset_parsers(inputs: Inputs, name: str, *others: schema.Column) -> list[TaggedParser]:
    """Those of the existing assets and of the candidates."""
    tables = schema.CASE_TABLES[name]
    existing, candidates = (
        inputs.parser(tables[0], (*others, _LIFETIME)),
        inputs.parser(tables[1], others),
    )
    _retirements(existing)
    if not isnan(inputs.scope.first_year):
        _report_retirement_year(candidates)
    return [existing, candidates]


def join_assets(
    inputs: Inputs, parsers: list[TaggedParser], parts: list[pd.DataFrame], prefix: str, zones: pd.DataFrame
) -> pd.DataFrame:
    """Put candidates after existing assets, name the nameless, and spell zones as zonedata does."""
    assets = pd.concat(parts, ignore_index=True)
    existing = len(parts[0])
    names = [name or f"{prefix}{number}" for number, name in enumerate(assets["name"].tolist(), 1)]
    assets["name"] = pd.Series(names, dtype="str")
    assets.insert(3, "is_candidate", np.arange(len(assets)) >= existing)
    for column in parsers[0].table.columns:
        if column.kind == "zone":
            assets[column.name] = pd.Series(respell(assets[column.name].tolist(), zones["zone"]), dtype="str")
    for parser, keys in zip(parsers, (names[:existing], names[existing:]), strict=False):
        inputs.remember(parser, keys)
        inputs.keep_tags(parser, keys)
        inputs.names.update(name for name in keys if not name.isascii())
    return assets


def _report_retirement_year(parser: TaggedParser) -> None:
    """Candidates end after a Lifetime."""
    own, other = parser.table.column("lifetime_years"), schema.GENERATORS.column("retirement_year")
    keys = header_keys([other])
    for header in parser.spare.values():
        if header_key(header) in keys and not parser.has(own):
            message = f"the column is not used, so these assets stay in service. Give a {own.header} instead."
            parser.report("warning", message, replace(other, header=header, switch=""))


def explain_cost_in_millions(parser: TaggedParser) -> None:
    invest = parser.table.column("invest_per_mw_yr")
    older = [at for at, header in parser.spare.items() if header_key(header) == "cost(m$)"]
    if older and len(parser) and not parser.has(invest) and parser.default_of(invest) is None:
        size = "Pmax (MW)" if parser.table is schema.CANDIDATE_GENERATORS else "Max Power (MW)"
        message = (
            "this older table gives the whole project's cost in millions. Replace the column with "
            f"{invest.header}: the yearly cost in M$, times 1,000,000, divided by {size}."
        )
        parser.report("error", message, replace(invest, header="Cost (M$)"))
        parser.claim(invest, older[0])  # Or it would also be reported as missing.


def _retirements(parser: TaggedParser) -> None:
    """An existing asset with no Retirement year retires at its First year plus its Lifetime."""
    first_year, retirement = map(parser.table.column, ("first_year", "retirement_year"))

    def convert(column: Column, years: np.ndarray) -> np.ndarray:
        first, is_needed = parser.values(first_year), np.isnan(parser.values(retirement))
        report_first(
            parser, "error", f"this must be above 0. {column.remedy}", column, is_needed & (years <= 0)
        )
        ends = is_needed & (years > 0) & np.isfinite(years)
        message = (
            "this is not used without a First year, so the asset stays in service. "
            "Give a Retirement year instead, or add the First year."
        )
        report_first(parser, "warning", message, column, ends & np.isnan(first))
        return np.where(ends, np.minimum(first + years, LAST_YEAR), nan)

    parser.restate(_LIFETIME, [retirement], convert)


def report_first(
    parser: TaggedParser, severity: Severity, message: str, column: Column, wrong: np.ndarray
) -> None:
    if records := np.flatnonzero(wrong).tolist():
        others = f" Likewise in {counted(len(records) - 1, 'other row')}." if len(records) > 1 else ""
        parser.report(severity, message + others, column, records[0])
