"""How much firm capacity the reserve margin asks for."""

from dataclasses import dataclass

import numpy as np

from gtep.case.case import Case
from gtep.model.formulation import Corrections
from gtep.periods.periods import Periods
from gtep.settings import Settings


@dataclass(frozen=True)
class Requirement:
    """Firm capacity needed in each area: the system, or every zone."""

    areas: list[str]
    area_of_zone: np.ndarray
    required_mw: np.ndarray


def requirement(case: Case, settings: Settings) -> Requirement:
    """The margin over the highest load among the hours of `case`."""
    margin = settings.planning_reserve_margin
    if settings.planning_reserve_mode == 1:
        peak_mw = case.load_mw.sum(axis=0).max(keepdims=True)
        return Requirement(["system"], np.zeros(len(case.zones), dtype=int), (1 + margin) * peak_mw)
    margins = case.zones["reserve_margin"].fillna(margin).to_numpy(float)
    peak_mw = case.load_mw.max(axis=1)
    return Requirement(list(case.zones["zone"]), np.arange(len(case.zones)), (1 + margins) * peak_mw)


def stated_requirement(case: Case, whole_year: Case, periods: Periods, settings: Settings) -> Requirement:
    """That of a model on these periods. `case` has their hours."""
    is_corrected = Corrections.of(settings.formulation).adequacy_peak_from_whole_year
    return requirement(whole_year if periods.kind == "clustered" and is_corrected else case, settings)
