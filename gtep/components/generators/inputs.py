"""Reading generators, and filling in what their tables leave out."""

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import SOLAR_TECHNOLOGIES, WIND_TECHNOLOGIES
from gtep.case.formats.cells import as_text
from gtep.case.problems import counted, shown
from gtep.case.read.asset_tables import asset_parsers, explain_cost_in_millions, join_assets
from gtep.case.read.defaults import Assumptions
from gtep.case.read.input_tables import Inputs
from gtep.case.read.parse import TableParser
from gtep.case.read.reading_part import Frames, Reading
from gtep.case.vocabulary.spelling import respell
from gtep.case.vocabulary.technologies import is_storage
from gtep.components.generators import other_terms
from gtep.components.storage.schema import CANDIDATE_STORAGE, STORAGE


def _read(inputs: Inputs, tables: Frames) -> Frames:
    fuels = tables["fuels"]
    parsers = asset_parsers(
        inputs, "generators", *other_terms.RAMPS, *[other_terms.EFFICIENCY] * bool(len(fuels))
    )
    explain_cost_in_millions(parsers[1])
    for parser in parsers:
        other_terms.heat_rates(parser, fuels["fuel"].tolist())
        other_terms.ramps(parser)
    existing, candidates = (_completed(parser, fuels) for parser in parsers)
    parts = [existing.assign(invest_per_mw_yr=0.0), candidates.assign(can_retire=False)]
    generators = join_assets(inputs, parsers, parts, "G", tables["zones"])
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
    return {"generators": generators, "generator_extras": pd.DataFrame(extras)}


def _completed(parser: TableParser, fuels: pd.DataFrame) -> pd.DataFrame:
    table = Assumptions(parser, of_storage=False)
    fuel = table.frame["fuel"] = pd.Series(respell(table.frame["fuel"], fuels["fuel"]), dtype="str")
    burns = (fuel.isin(fuels["fuel"]) & (table.frame["heat_rate_mmbtu_per_mwh"] > 0)).to_numpy()
    # The Type's usual EF on top of the fuel's CO2 would count the emissions twice.
    is_counted = burns & fuel.isin(fuels.loc[fuels["co2_t_per_mmbtu"].notna(), "fuel"]).to_numpy()
    typical = table.typical(lambda kind: kind.emission_t_per_mwh)
    _point_to_storage_table(parser, table.frame)
    table.fill("emission_t_per_mwh", np.where(is_counted, 0, typical))
    table.fill("capacity_credit", table.typical(lambda kind: kind.capacity_credit))
    emits = table.frame["emission_t_per_mwh"].to_numpy() != 0
    table.fill("is_thermal", (table.typical(lambda kind: kind.source == "fuel") == 1) | emits | burns)
    table.fill("is_vre", table.typical(lambda kind: kind.source in ("wind", "sun")) == 1)
    table.fill("is_rps", table.typical(lambda kind: kind.is_renewable) == 1)
    return table.finish()


def _point_to_storage_table(parser: TableParser, units: pd.DataFrame) -> None:
    """A row that is complete as a generator still runs as one, as in HOPE. Others need no more values."""
    is_candidate = parser.table is schema.CANDIDATE_GENERATORS
    proper = CANDIDATE_STORAGE if is_candidate else STORAGE
    needed = ["emission_t_per_mwh", "capacity_credit"]
    for technology in filter(is_storage, units["technology"].unique()):
        is_own = (units["technology"] == technology).to_numpy()
        records = np.flatnonzero(is_own)
        rows = f"its {counted(len(records), 'row')}" if len(records) > 1 else "the row"
        message = (
            f"{shown(technology)} is storage, and as a generator it would give power without ever charging. "
            f"Move {rows} to {proper.name}, with Max Power (MW) and Capacity (MWh)."
        )
        is_complete = units.loc[is_own, needed].notna().all(axis=None)
        parser.report(
            "warning" if is_complete else "error", message, parser.table.column("technology"), records[0]
        )
        units.loc[is_own, needed] = units.loc[is_own, needed].fillna(0)


PART = Reading(tables={"generators": _read})
