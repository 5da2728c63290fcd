"""Check the plan against its capacity targets."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.case.vocabulary.joined import split_joined
from gtep.results.arrays import states_of
from gtep.results.audit.check import PLAN, Audit, Check, Summary, within
from gtep.results.record import Tables


def _targets(tables: Tables, summary: Summary) -> Iterator[Check]:
    if "capacity_targets" not in tables or summary["plan_is_fixed"]:
        return
    targets = tables["capacity_targets"]
    assets = pd.concat([tables["generators"], tables["storage"]], join="inner", ignore_index=True)
    states, totals = states_of(tables, assets), []
    for target in targets.itertuples():
        counts = assets["technology"].isin(split_joined(str(target.technology), set(assets["technology"])))
        counts &= states.isin(split_joined(str(target.state), set(tables["zones"]["state"]))) | (
            not target.state
        )
        counts &= (assets["zone"] == target.zone) | (not target.zone)
        totals.append(
            [assets["in_service_mw"][counts].sum(), assets["built_mw"][counts & assets["is_candidate"]].sum()]
        )
    in_service_mw, built_mw = np.array(totals).T
    least_mw = targets["min_mw"].fillna(0).to_numpy(float)
    most_mw, most_new_mw = (
        targets[name].fillna(np.inf).to_numpy(float) for name in ("max_mw", "max_build_mw")
    )
    yield within("capacity targets", "MW", in_service_mw, least_mw, most_mw, targets["name"])
    yield within("limits on building", "MW", built_mw, 0, most_new_mw, targets["name"])


PART = Audit({PLAN + 1: _targets})
