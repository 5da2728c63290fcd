"""Results as a reader should see them: without the shortfalls and penalties that are solver tolerance."""

from dataclasses import replace
from typing import Any

from gtep.findings import UNCLASSIFIED, findings_of
from gtep.results.horizon.operating_years import has_horizon
from gtep.results.outputs import Shortfall, attainments, shortfalls, totals
from gtep.results.record import Results


def without_tolerated(results: Results) -> Results:
    """Of a horizon's tables, only `operating_years` changes. Apply it again to any one operating year."""
    summary, tables = dict(results.summary), results.tables.copy()
    columns = {total.key: total for total in totals()}
    for own in _tolerated(summary):
        total, usd = columns[own.key], summary["costs"].get(own.cost, 0.0)
        summary |= {key: summary[key] - usd for key in ("objective", "penalties")}
        summary |= {own.key: 0.0, "costs": summary["costs"] | {own.cost: 0.0}}
        summary |= {
            each.key: 1.0 for each in attainments() if each.table == total.table and summary.get(each.key)
        }
        if total.table in tables and not has_horizon(results):
            tables[total.table] = tables[total.table].assign(**{total.column: 0.0})
    if "operating_years" in tables and "operating_years" in summary:
        years = tables["operating_years"] = tables["operating_years"].copy()
        for row, each in zip(years.index, summary["operating_years"], strict=True):
            for own in _tolerated(each):
                usd = each["costs"].get(own.cost, 0.0)
                years.loc[row, ["cost_usd", "running_usd", "penalties_usd"]] -= usd
                years.loc[row, columns[own.key].yearly_column] = 0.0
    return replace(results, summary=summary, tables=tables)


def _tolerated(summary: dict[str, Any]) -> list[Shortfall]:
    """Those with no finding. That says nothing if the solve did not finish, or the findings have no codes."""
    codes = {finding.code for finding in findings_of(summary)}
    if summary["status"] != "optimal" or UNCLASSIFIED in codes:
        return []
    return [own for own in shortfalls() if own.key in summary and own.code not in codes]
