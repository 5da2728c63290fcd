"""Checks on capacity targets."""

from collections.abc import Iterator

from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.places import Places
from gtep.case.problems import Problem, shown, some
from gtep.case.vocabulary.spelling import suggestion
from gtep.components.targets.counted_assets import counts_toward, known_types, target_types
from gtep.components.targets.schema import TARGETS
from gtep.settings import Settings


def _each_year(case: Case, settings: Settings) -> Iterator[Problem]:
    targets = case.capacity_targets
    places, column = Places(case, TARGETS, targets["name"]), TARGETS.column
    types, states = sorted(known_types(case)), set(case.zones["state"])
    for at, (_, target) in enumerate(targets.iterrows()):
        whole, state = target["technology"], target["state"]
        unknown = [name for name in target_types(whole, types) if name not in types]
        counts_any = any(counts_toward(case, target, one).any() for one in (case.generators, case.storage))
        for name in unknown:
            hint = suggestion(name, types) or f" The Types are {some(types, 20)}."
            message = f"no generator or store has the Type {shown(name)}.{hint} Join several with +."
            yield places.problem("error", message, column("technology"), at)
        if state and state not in states:
            hint = suggestion(state, states) or f" The states are {some(sorted(states))}."
            yield places.problem(
                "error", f"no zone is in the state {shown(state)}.{hint}", column("state"), at
            )
        elif not (unknown or counts_any) and whole and target["zone"] in {"", *case.zones["zone"]}:
            message = "no generator or store of this Type is in the row's State and Zone. Correct them."
            yield places.problem(
                "error" if target["min_mw"] > 0 else "warning", message, column("technology"), at
            )
        if target["min_mw"] > target["max_mw"]:
            message = (
                f"{target['min_mw']:g} is above the Max (MW) of {target['max_mw']:g}. Correct one of them."
            )
            yield places.problem("error", message, column("min_mw"), at)


def _once(case: Case, settings: Settings) -> list[Problem]:
    targets, bounds = case.capacity_targets, ["min_mw", "max_mw", "max_build_mw_per_yr"]
    places = Places(case, TARGETS, targets["name"])
    unlimited = targets[bounds].isna().all(axis=1) & ~places.is_tagged(*bounds)
    message = "the row has no Min (MW), Max (MW) or Max build (MW/yr), so it has no effect. Give one."
    return places.first_of("warning", message, "min_mw", unlimited)


PART = Checks(_each_year, _once)
