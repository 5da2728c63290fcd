"""Keeping energy standards in step with the assets that an edit drops."""

import pandas as pd

from gtep.case.case import Case, with_frames
from gtep.case.edits.editing_part import Editing
from gtep.case.policy_scope import known_types
from gtep.case.vocabulary.joined import without_names


def _without_lost_types(case: Case, name: str, dropped: pd.DataFrame) -> Case:
    """A standard still holds when none of its Types is left, and is then missed in full."""
    if name not in ("generators", "storage") or (standards := case.energy_standards).empty:
        return case
    types = known_types(case.generators, case.storage)
    left = without_names(standards["technology"], set(dropped["technology"]) - types, types)
    return with_frames(case, {"energy_standards": standards.assign(technology=left)})


PART = Editing(after_drop=_without_lost_types)
