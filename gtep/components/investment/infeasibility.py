"""Why no plan exists, where the cause is in its rows."""

from collections.abc import Iterator

import numpy as np

from gtep.infeasibility.missed_rows import Explanations, Miss, Rule
from gtep.infeasibility.words import saying
from gtep.model.vintages import TABLES

_BUDGETS = {
    "generator_budget": ("new generators", "Inv_bugt_gen"),
    "line_budget": ("new lines", "Inv_bugt_line"),
    "storage_budget": ("new storage", "Inv_bugt_storage"),
}
_OUTLIVES = "{size} of {name} would have to go before the end of its Lifetime (years)."
_TOO_LATE = "{size} of {name} would have to be built after its Last year."
_UNITS = dict.fromkeys(TABLES, " MW") | {
    "storage_energy": " MWh",
    "storage_charge": " MW of the charging power",
}


def _budget(miss: Miss, label: int) -> Iterator[str]:
    assets, key = _BUDGETS[miss.rows.kind]
    budget = miss.rows.program.row_upper[miss.rows.block.start]
    yield (
        f"The budget for {assets} ({key}) would have to rise from {budget:,.0f} to "
        f"{np.ceil(round(budget - miss.amount[label], 2)):,.0f} $ a year."
    )


def _after_last_year(unit: str) -> Rule:
    def words(miss: Miss, label: int) -> Iterator[str]:
        # The amount is what the row lacks, so it is negative where more is built.
        return saying(_TOO_LATE if miss.amount[label] < 0 else _OUTLIVES, unit)(miss, label)

    return Rule(words)


PART = Explanations(
    {
        **dict.fromkeys(_BUDGETS, Rule(_budget, "budget", cost=lambda *_: 1e-3)),
        **{f"{kind}_built": Rule(saying(_OUTLIVES, unit)) for kind, unit in _UNITS.items()},
        **{f"{kind}_last_year": _after_last_year(unit) for kind, unit in _UNITS.items()},
        "generator_stays_retired": Rule(saying("{size} of {name} would have to come back from retirement.")),
    }
)
