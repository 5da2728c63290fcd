"""Runs as differences from a reference, on the best hours that both have."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gtep.files import read_json
from gtep.pipeline.study.cautions import cautions
from gtep.pipeline.study.figures import Figures
from gtep.pipeline.study.input_differences import Record, differing, inputs_record, settings_record
from gtep.results.basis import DAYS, FULL_YEAR, basis_of, best_known
from gtep.results.record import Results, Tables


class _Kind(NamedTuple):
    source: str
    keys: tuple[str, ...]
    amounts: tuple[str, ...]
    is_absent_zero: bool
    """Whether a row that one run lacks means nothing there, or that the run has no such place"""


_KINDS = {
    "build_differences": _Kind("builds", ("kind", "technology", "zone"), ("built_mw", "retired_mw"), True),
    "cost_differences": _Kind("costs", ("component",), ("cost_usd", "present_value_usd"), True),
    "emission_differences": _Kind("emissions", ("state",), ("emissions_t",), False),
    "price_differences": _Kind("prices", ("zone",), ("mean_price_per_mwh",), False),
}
_TOTALS = {
    "objective": "$",
    "cost_without_penalties": "$",
    "penalties": "$",
    "emissions_tons": "t",
    "unserved_mwh": "MWh",
}
_PAIR = ("scenario", "reference")
_NO_INPUTS = "One of the two runs did not record its inputs, so only their settings are compared."


@dataclass(frozen=True)
class Run:
    name: str
    summary: dict[str, Any]
    by_basis: dict[str, Figures]
    inputs: Record | None

    @classmethod
    def of(cls, name: str, folder: Path, results: Results, modelled: Figures) -> "Run":
        by_basis = {basis_of(results.summary): modelled}
        if (year := best_known(results)) is not results:
            by_basis[FULL_YEAR] = Figures.of(year)
        return cls(name, results.summary, by_basis, inputs_record(read_json(folder / "provenance.json")))


def difference_tables(references: Mapping[str, str], runs: Mapping[str, Run], has_years: bool) -> Tables:
    """`references` has each scenario's. One that is not among the `runs` has no plan."""
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in _columns(has_years)}
    for name, other in references.items():
        if name in runs:
            lacking = [("cautions", {"caution": "The reference has no plan, so there are no differences."})]
            for table, row in _rows(runs[other], runs[name]) if other in runs else lacking:
                rows[table].append({"scenario": name, "reference": other} | row)
    return {
        name: pd.DataFrame(rows[name], columns=list(types)).astype(types)
        for name, types in _columns(has_years).items()
    }


def _columns(has_years: bool) -> dict[str, dict[str, Any]]:
    """Each table's, with their types."""

    def typed(texts: tuple[str, ...], amounts: tuple[str, ...] = (), by_year: bool = False) -> dict[str, Any]:
        numbers = [f"{side}{name}" for name in amounts for side in ("reference_", "", "difference_")]
        columns: dict[str, Any] = dict.fromkeys(_PAIR, "str") | ({"year": float} if by_year else {})
        columns |= dict.fromkeys(texts, "str") | dict.fromkeys(numbers, float)
        return columns | ({"basis": "str"} if amounts else {})

    def amounts(kind: _Kind) -> tuple[str, ...]:
        return tuple(name for name in kind.amounts if has_years or name != "present_value_usd")

    return {
        "total_differences": typed(("measure", "unit"), ("value",)),
        **{name: typed(kind.keys, amounts(kind), has_years) for name, kind in _KINDS.items()},
        "input_differences": typed(("kind", "name", "reference_value", "value")),
        "cautions": typed(("caution",)),
    }


def _rows(reference: Run, run: Run) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each with its table."""
    shared = [basis for basis in (FULL_YEAR, DAYS) if basis in reference.by_basis and basis in run.by_basis]
    own_basis, other_basis = (shared[0] if shared else next(iter(each.by_basis)) for each in (run, reference))
    own, other = run.by_basis[own_basis], reference.by_basis[other_basis]
    basis = {"basis": own_basis if shared else f"{own_basis} against {other_basis.lower()}"}

    for measure, unit in _TOTALS.items():
        before, value = other.summary[measure], own.summary[measure]
        change = value - before if own.span == other.span else np.nan
        figures = {"reference_value": before, "value": value, "difference_value": change}
        yield "total_differences", {"measure": measure, "unit": unit} | figures | basis
    for name, kind in _KINDS.items():
        for row in _joined(other, own, kind).to_dict("records"):
            yield name, {str(column): value for column, value in row.items()} | basis

    records = [settings_record(each.summary) for each in (reference, run)]
    if reference.inputs is None or run.inputs is None:
        yield "cautions", {"caution": _NO_INPUTS}
    else:
        records = [records[0] | reference.inputs, records[1] | run.inputs]
    yield from (("input_differences", row) for row in differing(*records))
    yield from (("cautions", {"caution": text}) for text in cautions(other, own))


def _joined(reference: Figures, own: Figures, kind: _Kind) -> pd.DataFrame:
    sides = {"reference_": reference, "": own}
    amounts = {prefix: _indexed(figures, kind).add_prefix(prefix) for prefix, figures in sides.items()}
    joined = pd.concat(amounts.values(), axis=1, sort=False).reset_index()
    for prefix, figures in sides.items() if kind.is_absent_zero else ():
        has_year, columns = joined["year"].isin(figures.years or [0]), list(amounts[prefix])
        joined.loc[has_year, columns] = joined.loc[has_year, columns].fillna(0.0)
    changes = {f"difference_{name}": joined[name] - joined[f"reference_{name}"] for name in kind.amounts}
    joined = joined.assign(**changes).sort_values("year", kind="stable")
    return joined.assign(year=joined["year"].where(joined["year"] != 0))


def _indexed(figures: Figures, kind: _Kind) -> pd.DataFrame:
    """By year and the kind's keys. A run with no planning years has the year 0."""
    table, years = figures.tables[kind.source], figures.tables["operating_years"]
    if not figures.years:
        table, years = table.assign(year=0), years.assign(year=0)
    if "cost_usd" in table:
        weight = years.drop_duplicates("year").set_index("year")["weight"]
        table = table.assign(present_value_usd=table["cost_usd"] * table["year"].map(weight))
    types = {"year": int} | dict.fromkeys(kind.keys, "str")
    return table.astype(types).set_index(list(types))[list(kind.amounts)].astype(float)
