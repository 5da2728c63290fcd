"""Adding a scenario's rows to the states' carbon limits."""

from dataclasses import replace

import pandas as pd

from gtep.case.case import Case, tag_table
from gtep.case.edits.add import joined
from gtep.case.edits.editing_part import Editing
from gtep.case.operating_years.tagged_values import Points, summed, untagged_year
from gtep.components.carbon.inputs import by_state


def _with_added(case: Case, more: Case) -> Case:
    amounts: dict[str, list[tuple[float, Points]]] = {}
    for one in (case, more):
        own = one.tagged_values[one.tagged_values["table"] == "carbon_limits"]
        for state, tons in one.carbon_limits[["state", "limit_t"]].itertuples(index=False):
            points = own.loc[own["key"] == state, ["year", "future", "value"]].to_numpy(object).tolist()
            amounts.setdefault(state, []).append((tons, list(map(tuple, points))))
    first_year, tags = untagged_year(case.planning_years), case.tagged_values
    sums = [
        ("carbon_limits", s, "limit_t", *point) for s in amounts for point in summed(amounts[s], first_year)
    ]
    tags = pd.concat([tags[tags["table"] != "carbon_limits"], tag_table(sums)], ignore_index=True)
    limits = by_state(joined(case.carbon_limits, more.carbon_limits))
    return replace(case, carbon_limits=limits, tagged_values=tags)


PART = Editing(with_added=_with_added)
