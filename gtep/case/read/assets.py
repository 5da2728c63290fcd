"""From the zone and asset tables of a case to those of a Case."""

from dataclasses import replace
from math import isnan

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.data import SOLAR_TECHNOLOGIES, WIND_TECHNOLOGIES
from gtep.case.formats.cells import as_text
from gtep.case.read import defaults, restated
from gtep.case.read.inputs import Inputs
from gtep.case.read.tagged import TaggedParser
from gtep.case.schema import header_keys
from gtep.case.spelling import header_key, respell


def read_zones(inputs: Inputs) -> pd.DataFrame:
    """Case.zones. A demand that is not given is left for the load to fill."""
    parser = inputs.parser(schema.ZONES)
    zones = parser.frame()
    if len(zones) and not parser.has(state := schema.ZONES.column("state")):
        zones["state"] = zones["zone"]
        parser.report("note", "not given, so each zone is assumed to be a state of its own.", state)
    first_spelling = {state.casefold(): state for state in reversed(zones["state"].tolist())}
    zones["state"] = pd.Series(respell(zones["state"], first_spelling.values()), dtype="str")
    inputs.remember(parser, zones["zone"])
    inputs.keep_tags(parser, zones["zone"].tolist())
    inputs.names |= {*zones["zone"], *zones["state"]}
    return zones[["zone", "state", "demand_mw", "reserve_margin", "latitude", "longitude"]]


def read_generators(
    inputs: Inputs, zones: list[str], fuels: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Case.generators, still without profiles, and Case.generator_extras."""
    parsers = _parsers(inputs, "generators", *restated.RAMPS, *[restated.EFFICIENCY] * bool(len(fuels)))
    _explain_cost_in_millions(parsers[1])
    for parser in parsers:
        restated.heat_rates(parser, fuels["fuel"].tolist())
        restated.ramps(parser)
    existing, candidates = (defaults.generators(parser, fuels) for parser in parsers)
    parts = [existing.assign(invest_per_mw_yr=0.0), candidates.assign(can_retire=False)]
    generators = _join(inputs, parsers, parts, "G", zones)
    known = WIND_TECHNOLOGIES + SOLAR_TECHNOLOGIES
    generators["technology"] = pd.Series(respell(generators["technology"], known), dtype="str")

    extras = {"name": generators["name"].iloc[: len(existing)]}
    # Aggregation may name an extension while its switch is off, and then its cells may hold anything.
    carried = {at: parsers[0].header(c) for c, at in parsers[0].positions.items() if c.is_extension}
    for position, header in sorted((parsers[0].spare | carried).items()):
        if header and header not in extras:
            cells = parsers[0].raw.columns[position]
            numbers, faults = parsers[0].try_numbers(cells)
            extras[header] = pd.Series([as_text(cell) for cell in cells], dtype="str") if faults else numbers
    return generators, pd.DataFrame(extras)


def read_lines(inputs: Inputs, zones: list[str]) -> pd.DataFrame:
    """Case.lines."""
    parsers = _parsers(inputs, "lines")
    existing, candidates = (_line_table(parser) for parser in parsers)
    return _join(inputs, parsers, [existing.assign(invest_per_yr=0.0), candidates], "L", zones)


def read_storage(inputs: Inputs, zones: list[str]) -> pd.DataFrame:
    """Case.storage."""
    parsers = _parsers(inputs, "storage", schema.ROUND_TRIP)
    _explain_cost_in_millions(parsers[1])
    existing, candidates = (defaults.stores(parser) for parser in parsers)
    parts = [existing.assign(invest_per_mw_yr=0.0), candidates.assign(earns_credits=False)]
    return _join(inputs, parsers, parts, "S", zones)


def read_demand_response(inputs: Inputs, zones: list[str]) -> pd.DataFrame:
    """Case.demand_response."""
    parser = inputs.parser(schema.DEMAND_RESPONSE)
    return _join(inputs, [parser], [parser.frame()], "DR", zones).drop(columns="is_candidate")


def _parsers(inputs: Inputs, name: str, *others: schema.Column) -> list[TaggedParser]:
    """Those of the existing assets and of the candidates."""
    tables = schema.CASE_TABLES[name]
    existing, candidates = (
        inputs.parser(tables[0], (*others, restated.LIFETIME)),
        inputs.parser(tables[1], others),
    )
    restated.retirements(existing)
    if not isnan(inputs.scope.first_year):
        _report_retirement_year(candidates)
    return [existing, candidates]


def _join(
    inputs: Inputs, parsers: list[TaggedParser], parts: list[pd.DataFrame], prefix: str, zones: list[str]
) -> pd.DataFrame:
    """Put candidates after existing assets, name the nameless, and spell zones as zonedata does."""
    assets = pd.concat(parts, ignore_index=True)
    existing = len(parts[0])
    names = [name or f"{prefix}{number}" for number, name in enumerate(assets["name"].tolist(), 1)]
    assets["name"] = pd.Series(names, dtype="str")
    assets.insert(3, "is_candidate", np.arange(len(assets)) >= existing)
    for column in parsers[0].table.columns:
        if column.kind == "zone":
            assets[column.name] = pd.Series(respell(assets[column.name].tolist(), zones), dtype="str")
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


def _explain_cost_in_millions(parser: TaggedParser) -> None:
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


def _line_table(parser: TaggedParser) -> pd.DataFrame:
    forward, reverse, both = map(parser.table.column, ("forward_mw", "reverse_mw", "both_ways_mw"))
    if len(parser) and not any(map(parser.has, (forward, reverse, both))):
        parser.report_absent(both, "Add it, or a rating for each direction.")
        return parser.frame().drop(columns=both.name).fillna({forward.name: 0, reverse.name: 0})
    lines = parser.frame()
    both_ways_mw = lines.pop(both.name)
    if parser.has(both) and not (parser.has(forward) or parser.has(reverse)):
        # Later checks would name two columns that this table does not have.
        unreadable = parser.try_numbers(parser.cells(both), both.kind)[1]
        for record in np.flatnonzero(~(both_ways_mw >= 0)).tolist():
            if record not in unreadable:
                fault = (
                    f"{both_ways_mw[record]:g} is negative"
                    if both_ways_mw[record] < 0
                    else "there is no value"
                )
                parser.report("error", f"{fault}: it must be 0 or more.", both, record)
        both_ways_mw = both_ways_mw.clip(lower=0).fillna(0)
    for rating, other in ((forward, reverse), (reverse, forward)):
        if len(lines) and not parser.has(rating) and parser.has(other):
            parser.report_absent(rating, f"Give both directional ratings, or only {both.header}.")
        lines[rating.name] = lines[rating.name].fillna(both_ways_mw)
    lines["loss_share"] = _loss_shares(parser, lines["loss_share"].to_numpy())
    return lines


def _loss_shares(parser: TaggedParser, values: np.ndarray) -> np.ndarray:
    """Decide, once for the column and its tagged ones, whether plain numbers are percentages or fractions."""
    declared, values = parser.table.column("loss_share"), values.copy()
    given = {declared: values} | {c: cells for c, _, cells in parser.tagged if c.name == declared.name}
    plain = {
        column: np.array([not as_text(cell).endswith("%") for cell in parser.cells(column)], dtype=bool)
        for column in given
        if parser.has(column) and not parser.headings[column].unit
    }
    numbers = np.concatenate([[0], *(given[column][rows] for column, rows in plain.items())])
    if (largest := np.nanmax(numbers)) <= schema.USUAL_LOSS:
        if largest > 0:
            message = f"read as fractions, as HOPE does, so {largest:g} is a loss of {largest * 100:g}%."
            parser.report("note", f"{message} Write {largest:g}% if you mean that.", declared)
        return values
    message = f"read as percentages, so {largest:g} is a loss of {largest:g}%."
    if doubtful := numbers[(numbers > 0) & (numbers <= 1)].tolist():
        message += (
            f" HOPE would take {max(doubtful):g} for {max(doubtful) * 100:g}%."
            " Write the % sign in the cells to leave no doubt."
        )
    parser.report("warning" if doubtful else "note", message, declared)
    for column, rows in plain.items():
        given[column][rows] /= 100
    return values
