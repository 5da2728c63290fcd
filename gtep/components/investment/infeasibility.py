"""Why no plan exists, where the cause is in its rows."""

from collections.abc import Iterator

import numpy as np

from gtep.infeasibility.missed_rows import Explanations, Miss, Rule
from gtep.infeasibility.words import saying

_BUDGETS = {
    "generator_budget": ("new generators", "Inv_bugt_gen"),
    "line_budget": ("new lines", "Inv_bugt_line"),
    "storage_budget": ("new storage", "Inv_bugt_storage"),
}
_OUTLIVES = "{size} of {name} would have to go before the end of its Lifetime (years)."


def _budget(miss: Miss, label: int) -> Iterator[str]:
    assets, key = _BUDGETS[miss.rows.kind]
    budget = miss.rows.program.row_upper[miss.rows.block.start]
    yield (
        f"The budget for {assets} ({key}) would have to rise from {budget:,.0f} to "
        f"{np.ceil(round(budget - miss.amount[label], 2)):,.0f} $ a year."
    )


PART = Explanations(
    {
        **dict.fromkeys(_BUDGETS, Rule(_budget, "budget", cost=lambda *_: 1e-3)),
        **dict.fromkeys(["generator_built", "line_built", "storage_built"], Rule(saying(_OUTLIVES))),
        "storage_energy_built": Rule(saying(_OUTLIVES, " MWh")),
        "storage_charge_built": Rule(saying(_OUTLIVES, " MW of the charging power")),
        "generator_stays_retired": Rule(saying("{size} of {name} would have to come back from retirement.")),
    }
)
