"""Merged resources whose units differ so widely that their mean describes none of them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gtep.case import schema
from gtep.case.case import Case
from gtep.case.problems import Problem, some

_MOST_SPREAD = 0.2
"""The standard deviation of a resource's units, weighted by capacity, as a share of their mean"""


class _Quantity(NamedTuple):
    column: str
    words: str
    unit: str
    negligible: float
    """A standard deviation that matters to no plan, however small the mean"""


class _Spread(NamedTuple):
    size_mw: float
    """The group's capacity times its relative spread, by which the worst come first"""
    group: int
    column: str
    text: str


_QUANTITIES = (
    _Quantity("cost_per_mwh", "cost", " $/MWh", 3),
    _Quantity("emission_t_per_mwh", "emissions", " t/MWh", 0.05),
    _Quantity("availability_factor", "mean availability", "", 0.05),
    _Quantity("capacity_credit", "capacity credit", "", 0.05),
    _Quantity("fom_per_mw_yr", "fixed O&M", " $/MW/yr", 5000),
)


def spread_problems(cases: Sequence[Case], group: np.ndarray) -> list[Problem]:
    """One warning for all these operating years, whose costs include fuel."""
    found = sorted((each for case in cases for each in _wide_spreads(case, group)), reverse=True)
    worst: dict[int, str] = {}
    for spread in found:
        worst.setdefault(spread.group, spread.text)
    if not worst:
        return []
    headers = dict.fromkeys(schema.GENERATORS.column(spread.column).header for spread in found)
    message = (
        f"units that differ widely are merged: {some(worst.values(), 3)}. They run as one, at their mean, "
        "which can change dispatch, flows and the plan. Set resource_aggregation=0, list their Types in "
        "keep_separate_technologies, or split them with aggregation_method=feature_based and "
        f"{some(headers)} in clustering_feature_columns."
    )
    return [Problem("warning", message, "resource_aggregation")]


def _wide_spreads(case: Case, group: np.ndarray) -> Iterator[_Spread]:
    units = case.generators
    mean_profile = units["profile"].map(case.profiles.mean()).astype(float)
    units = units.assign(
        availability_factor=mean_profile.fillna(units["availability_factor"]) * (1 - units["outage_rate"]),
        fom_per_mw_yr=units["fom_per_mw_yr"] * units["can_retire"],  # Otherwise it decides nothing.
    )
    has_capacity = (units["capacity_mw"] > 0).to_numpy()
    units, group = units[has_capacity], group[has_capacity]
    capacity_mw = np.bincount(group, units["capacity_mw"])
    share = units["capacity_mw"].to_numpy(float) / capacity_mw[group]
    for column, words, unit, negligible in _QUANTITIES:
        values = units[column].to_numpy(float)
        mean, size = np.bincount(group, share * values), np.bincount(group, share * np.abs(values))
        deviation = np.sqrt(np.bincount(group, share * (values - mean[group]) ** 2))
        for number in np.flatnonzero(deviation > np.maximum(_MOST_SPREAD * size, negligible)).tolist():
            members, own = units[group == number], values[group == number]
            kind = f"{some(members['technology'].unique(), 2)} in {members['zone'].iloc[0]}"
            span = f"{_figure(own.min())} to {_figure(own.max())}{unit}"
            text = f"{len(own):,} of {kind} ({words} {span})"
            yield _Spread(capacity_mw[number] * deviation[number] / size[number], number, column, text)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
