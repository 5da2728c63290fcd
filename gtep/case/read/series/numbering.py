"""Noticing that the columns G1, G2, ... no longer number the units that they were made for."""

import numpy as np
import pandas as pd

from gtep.case.problems import counted, some
from gtep.case.read.parse import TableParser
from gtep.case.read.series.daily_shapes import weather_of
from gtep.case.vocabulary.technologies import source_of

MISMATCH = "numbering_mismatch"
_SHAPES = {"wind": "a wind shape", "sun": "a solar shape"}
_LONGEST_SLIDE = 50


def report_slide(parser: TableParser, units: pd.DataFrame, profiles: dict[str, np.ndarray]) -> None:
    """`units` are the generators, with `profile` and whether their column is headed `by_number`."""
    weather = {name: weather_of(values) for name, values in profiles.items()}
    shape = np.array([weather.get(name, "") for name in units["profile"]], dtype=object)
    shape[~units["by_number"].to_numpy()] = ""
    source = units["technology"].map(source_of).to_numpy(object)
    is_steady, is_variable = np.isin(source, ["fuel", "earth"]), np.isin(source, list(_SHAPES))
    is_bare = is_variable & ((units["profile"] == "") & (units["availability_factor"] > 0)).to_numpy()
    misfit = (shape != "") & (is_steady | is_variable) & (shape != source)
    if not (wrong := np.flatnonzero(misfit).tolist()):
        return
    rows = _slide(shape, source, wrong[0])
    # A heat-led plant varies as wind does, and a sea breeze blows by day: one such sign is not enough.
    signs = [misfit[is_steady].any(), misfit[is_variable].any(), is_bare.any()]
    if not ((is_steady & (shape == "sun")).any() or (sum(signs) > 1 and (signs[0] or rows))):
        return

    def described(unit: int) -> str:
        return f"G{unit + 1} ({units['technology'].iloc[unit]})"

    facts = some((f"{described(unit)} has {_SHAPES[shape[unit]]}" for unit in wrong), 4)
    if is_bare.any():
        facts += f", and no profile is left for {some(map(described, np.flatnonzero(is_bare).tolist()), 4)}"
    cause = "as when a row is added to gendata or gendata_candidate, or removed, or the rows are sorted"
    if rows:
        change = "added" if rows > 0 else "removed"
        cause = f"as if {counted(abs(rows), 'row')} had been {change} above these units"
    remedy = "Renumber the columns, or head them with the units' Names."
    message = f"{facts}. The numbering seems to have slid, {cause}: G1, G2, ... count rows. {remedy}"
    parser.report("warning", message, code=MISMATCH)


def _slide(shape: np.ndarray, source: np.ndarray, first: int) -> int:
    """The fewest rows by which the columns from `first` on must move to fit their units, or 0."""
    moved = first + np.flatnonzero(shape[first:] != "")
    for rows in sorted(range(-_LONGEST_SLIDE, _LONGEST_SLIDE + 1), key=abs):
        if moved[0] + rows >= 0 and moved[-1] + rows < len(source):
            found = source[moved + rows]
            if ((found == shape[moved]) | (found == "water")).all():
                return rows
    return 0
