"""The stages, run one after another in this process and without a cache."""

import logging
import time
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from gtep.case.case import Case, as_formulated
from gtep.findings import as_record
from gtep.lp.attach import whole_program
from gtep.model.user_constraints import Constraints
from gtep.pipeline.cache.store import Outcome
from gtep.pipeline.functions.finish import finished
from gtep.pipeline.stages import Request, stages_for
from gtep.results.horizon.each_year import in_memory
from gtep.results.record import Results
from gtep.settings import Settings
from gtep.solve.by_parts.whole import require_fits_whole
from gtep.solve.resources import Resources
from gtep.solve.runtime.ctrl_c import stoppable


def make(
    wanted: str,
    case: Case,
    settings: Settings,
    findings: list[Any],
    *,
    constraints: Constraints | None = None,
    plan: Results | Path | None = None,
    resources: Resources | None = None,
    name: str | None = None,
) -> Any:
    """One of the RECORDS, such as the `results`, from a case that was checked and gave these findings."""
    known: dict[str, Any] = {
        "case": as_formulated(case, settings.formulation),
        "settings": settings,
        "warnings": findings,
        "constraints": constraints,
        "plan": plan,
    }
    stages = stages_for(Request(settings, plan is not None, constraints is not None, bool(len(case.futures))))
    last = max(number for number, stage in enumerate(stages) if stage.makes == wanted)
    stages = [stage for stage in stages[: last + 1] if known.get(stage.makes) is None]
    outcome, was_stopped = Outcome(), False
    while stages:
        stage, started = stages.pop(0), time.monotonic()
        if was_stopped and stage.if_left_out:
            outcome.warnings.append(as_record(stage.left_out("Ctrl-C stopped it.")))
            known.setdefault(stage.makes, [None] if stage.each else None)
            continue
        with stoppable(stage.is_stoppable) as stop:
            known["resources"] = replace(resources or Resources(), should_stop=stop.is_set)
            keys = [part.key for part in resolve_name(stage.each)(known["horizon"])] if stage.each else [None]
            calls = [stage.call(known | {"part": key}, stop.is_set) for key in keys]
        known[stage.makes] = [made for made, _ in calls] if stage.each else calls[0][0]
        was_stopped |= stop.is_set()
        outcome.warnings += [as_record(warning) for _, warning in calls if warning]
        del calls
        outcome.seconds[stage.name] = round(time.monotonic() - started, 3)
        # The full year needs the memory of the clustered model.
        needed = {wanted, *(key for later in stages for key in later.inputs)}
        known = {key: value for key, value in known.items() if key in needed}
    if wanted == "program":
        require_fits_whole(known[wanted], resources or Resources(), "A model that leaves gtep")
        return whole_program(known[wanted])
    if wanted != "results":
        return known[wanted]

    if "solve" in outcome.seconds:
        outcome.seconds.setdefault("prices", 0.0)  # An LP's come with its solve.
    results = finished(in_memory(known[wanted]), {"name": name}, outcome)
    for warning in results.summary["warnings"]:
        logging.getLogger("gtep").warning(warning)
    return results
