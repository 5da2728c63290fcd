"""Check a result against the rules of the model, from its own tables and nothing that the solver said."""

from collections.abc import Iterator

import pandas as pd

from gtep.components.registry import by_rank, parts
from gtep.results.audit.check import COSTS, Audit, Check, Summary, equal
from gtep.results.record import Tables


def audit(tables: Tables, summary: Summary) -> pd.DataFrame:
    """A row for each check, with its worst violation."""
    ranked = [*(part.checks for part in parts(Audit)), {COSTS: _costs}]
    return pd.DataFrame([check for checks in by_rank(ranked) for check in checks(tables, summary)])


def _costs(tables: Tables, summary: Summary) -> Iterator[Check]:
    due: dict[str, float] = {}
    for name, usd in (pair for part in parts(Audit) for pair in part.costs_due(tables, summary).items()):
        due[name] = due.get(name, 0) + usd
    stated = tables["costs"].set_index("component")["cost_usd"].reindex(list(due))
    yield equal("cost components", "$", stated, list(due.values()), list(due))
    yield equal("costs add up to the objective", "$", [sum(due.values())], [summary["objective"]], ["system"])
