"""Checks that the reactances of a DC network determine its flows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse

from gtep.case.case import Case, build_step_mw, full_size_mw
from gtep.case.checks.places import asset_places
from gtep.case.problems import Problem, some
from gtep.settings import Settings

_SINGULAR = 1e-8
"""Reactances that cancel to within this share of their size leave only rounding error."""


def reactance_problems(case: Case, settings: Settings) -> list[Problem]:
    """A negative reactance, as of a series capacitor, is sound unless it cancels the others of a loop."""
    message = (
        "a reactance of 0 leaves the line's flow undefined. Give its true one, or a small one for a bus "
        "coupler, or empty the cell to make the line controllable."
    )
    problems = [
        problem
        for places, lines in asset_places(case, "lines")
        for problem in places.first_of("error", message, "reactance", lines["reactance"] == 0)
    ]
    if settings.power_flow == "dc" and (case.lines["reactance"] < 0).any():
        problems += _singular_network(case, settings)
    return problems


def _singular_network(case: Case, settings: Settings) -> list[Problem]:
    lines = case.lines
    ends = np.column_stack([case.zone_numbers(lines[end].astype("str")) for end in ("from_zone", "to_zone")])
    reactance = lines["reactance"].to_numpy(float)
    is_sound = np.isfinite(reactance) & (reactance != 0) & (ends >= 0).all(axis=1)
    for in_service, when in _networks(case, settings):
        members = np.flatnonzero(in_service & is_sound)
        if (found := _cancelling_line(len(case.zones), ends[members], reactance[members])) is not None:
            line = members[found]
            message = (
                f"{reactance[line]:g} cancels the other reactances of a loop{when}, so the network is "
                "singular and DC power flow cannot determine its flows. Correct one of them: a series "
                "capacitor offsets only part of its line."
            )
            return [
                problem
                for places, part in asset_places(case, "lines")
                for problem in places.first_of("error", message, "reactance", part.index == lines.index[line])
            ]
    return []


def _networks(case: Case, settings: Settings) -> Iterator[tuple[np.ndarray, str]]:
    """Each distinct set of existing lines: alone, with each candidate that would obey, and with all."""
    lines, seen = case.lines, set()
    is_candidate = lines["is_candidate"].to_numpy(bool)
    may_obey = is_candidate & lines["reactance"].notna() & ~(build_step_mw(lines) < full_size_mw(lines))
    may_obey &= bool(settings.inv_dcs_bin and settings.transmission_expansion)
    for year in case.planning_years["year"].tolist() or [np.nan]:
        is_due = ~((lines["first_year"] > year) | (lines["retirement_year"] <= year)).to_numpy(bool)
        if is_due.tobytes() in seen:
            continue
        seen.add(is_due.tobytes())
        when, new = "" if pd.isna(year) else f" in {year:g}", np.flatnonzero(is_due & may_obey)
        yield is_due & ~is_candidate, when
        for built in [*new[:, None], *[new] * (len(new) > 1)]:
            in_service = (is_due & ~is_candidate) | np.isin(np.arange(len(lines)), built)
            yield in_service, f"{when} with {some(lines['name'].iloc[built])} built"


def _cancelling_line(zones: int, ends: np.ndarray, reactance: np.ndarray) -> int | None:
    """The negative line that most makes the susceptance matrix singular, if it is.

    That matrix is L − 2 N Nᵀ, where L is the one with every reactance positive and N has a column for each
    negative line. By the matrix determinant lemma it is singular if I − 2 Nᵀ L⁻¹ N is, which is small.
    """
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import splu

    negative = np.flatnonzero((reactance < 0) & (ends[:, 0] != ends[:, 1]))
    if not len(negative):
        return None
    at_zone = sparse.eye_array(zones, format="csr")
    scaled = (at_zone[ends[:, 0]] - at_zone[ends[:, 1]]).multiply(np.abs(reactance)[:, None] ** -0.5).tocsr()
    island = connected_components(scaled.T @ scaled, directed=False)[1]
    scaled = scaled[:, np.setdiff1d(np.arange(zones), np.unique(island, return_index=True)[1])]
    angles = splu((scaled.T @ scaled).tocsc()).solve(scaled[negative].T.toarray())
    values, vectors = np.linalg.eigh(np.eye(len(negative)) - 2 * (scaled[negative] @ angles))
    least = np.abs(values).argmin()
    return int(negative[np.abs(vectors[:, least]).argmax()]) if abs(values[least]) < _SINGULAR else None
