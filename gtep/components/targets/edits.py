"""Keeping capacity targets in step with the assets that an edit drops."""

from dataclasses import replace

import pandas as pd

from gtep.case.case import Case
from gtep.case.edits.apply import drop_rows
from gtep.case.edits.editing_part import Editing
from gtep.case.policy_scope import known_types
from gtep.case.vocabulary.joined import without_names


def _without_lost_types(case: Case, name: str, dropped: pd.DataFrame) -> Case:
    """A target goes on counting the Types that are left. With none left, only a minimum still matters."""
    types = known_types(case.generators, case.storage)
    lost = set(dropped["technology"]) - types if name in ("generators", "storage") else set()
    targets, tags = case.capacity_targets, case.tagged_values
    if not (lost and len(targets)):
        return case
    left = without_names(targets["technology"], lost, types)
    has_minimum = (targets["min_mw"] > 0) | targets["name"].isin(tags["key"][tags["column"] == "min_mw"])
    targets = targets.assign(technology=left.where(left != "", targets["technology"]))
    return drop_rows(
        replace(case, capacity_targets=targets), "capacity_targets", ((left == "") & ~has_minimum).to_numpy()
    )


PART = Editing(after_drop=_without_lost_types)
