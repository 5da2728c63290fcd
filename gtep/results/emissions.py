"""The emissions of all components' assets, from their tables."""

import pandas as pd

from gtep.results import outputs
from gtep.results.arrays import states_of
from gtep.results.audit.check import yearly_mwh
from gtep.results.record import Tables


def emitting_assets(tables: Tables) -> pd.DataFrame:
    """zone, state, emissions_t as stated, hourly_t as the hourly tables give it, and is_counted by limits."""
    found = []
    for each in outputs.emitters():
        if (assets := tables.get(each.table)) is not None:
            own = assets[["zone", "emissions_t"]].assign(
                state=states_of(tables, assets),
                hourly_t=yearly_mwh(tables, each.hourly_table, each.column) * assets["emission_t_per_mwh"],
                is_counted=assets.get(each.counted_column, True),
            )
            found.append(own)
    return pd.concat(found, ignore_index=True)
