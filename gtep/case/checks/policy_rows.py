"""Checks on the rows of policies that name Types and states, and that may be met by paying."""

from collections.abc import Collection, Iterator
from math import inf

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.case.checks.magnitudes import has_sound_load, unusual_amounts
from gtep.case.checks.places import Places
from gtep.case.problems import Problem, shown, some
from gtep.case.tables.shared_columns import MOST_ORDINARY_PAYMENT
from gtep.case.vocabulary.joined import split_joined
from gtep.case.vocabulary.spelling import suggestion
from gtep.settings import Settings

_MOST_UNKNOWN = 20
_LEAST_LIMIT_T_PER_MWH = 0.001


def unknown_types(places: Places, rows: pd.DataFrame, types: Collection[str]) -> list[Problem]:
    """Errors in the column Type."""
    fault = "no generator or storage unit has the Type"
    return _unknown(places, rows["technology"], types, fault, "Types", " Join several with +.")


def unknown_states(places: Places, rows: pd.DataFrame, case: Case) -> list[Problem]:
    """Errors in the column State."""
    remedy = " Join several with +, or leave the cell empty for all."
    return _unknown(
        places, rows["state"], set(case.zones["state"]), "no zone is in the state", "states", remedy
    )


def _unknown(
    places: Places, cells: pd.Series, known: Collection[str], fault: str, noun: str, remedy: str
) -> list[Problem]:
    unknown = [
        (at, name)
        for at, cell in enumerate(cells)
        for name in (split_joined(cell, known) or [cell] if cell else ())
        if name not in known
    ]
    problems = []
    for at, name in unknown[:_MOST_UNKNOWN]:
        hint = suggestion(name, known) or f" The {noun} are {some(sorted(known), 20)}."
        column = places.table.column(str(cells.name))
        problems.append(places.problem("error", f"{fault} {shown(name)}.{hint}{remedy}", column, at))
    return problems


def unusual_tons(
    places: Places, limit_t: pd.Series, covers: np.ndarray, case: Case, settings: Settings
) -> Iterator[Problem]:
    """Limits so small beside the load of the zones that each `covers` that they may be in another unit."""
    if has_sound_load(case):
        hours = 8760 if settings.external_rep_day else min(len(case.hours), 8760)
        t_per_mwh = limit_t / (covers @ case.load_mw.mean(axis=1) * hours)
        usual, basis = (_LEAST_LIMIT_T_PER_MWH, inf), "t for each MWh of the state's load"
        yield from unusual_amounts(
            places, places.table.column("limit_t"), t_per_mwh, usual, basis, typical=0.2
        )


def payment_problems(places: Places, payment: pd.Series, settings: Settings) -> Iterator[Problem]:
    """Payments that leave a policy without force, or that the risk term cannot hold."""
    name = str(payment.name)
    message = "a payment of 0 makes it free to miss the policy, so the row has no effect on the plan."
    yield from places.first_of(
        "warning", f"{message} Empty the cell to enforce it.", name, payment == 0, "free"
    )
    message = (
        f"with a risk_weight, a payment can be {MOST_ORDINARY_PAYMENT:,.0f} at most. To enforce the policy "
        "whatever it costs, empty the cell."
    )
    yield from places.first_of(
        "error", message, name, (payment > MOST_ORDINARY_PAYMENT) & bool(settings.risk_weight)
    )
