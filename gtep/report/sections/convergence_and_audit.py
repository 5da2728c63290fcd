"""Why the answer can be trusted: the solver's bounds, the audit and the settings."""

import json
from typing import Any

import numpy as np
import pandas as pd

from gtep.report.drawing.colours import AMBER, BLUE, INK
from gtep.report.drawing.numbers import unit_for
from gtep.report.drawing.plotly_figures import Figure, axis, figure, points
from gtep.report.drawing.table import make_table
from gtep.report.drawing.words import setting_meaning
from gtep.results.basis import basis_of, best_known, is_refined
from gtep.results.horizon.operating_years import LABELS
from gtep.results.record import Results, as_json
from gtep.settings import Settings

_MOST_POINTS = 1000


def convergence_content(results: Results) -> dict[str, Any]:
    """Of the solve that chose the plan described. The audit is of every solve."""
    audits = [
        own.tables["audit"].assign(basis=basis_of(own.summary)) for own in (results.full_year, results) if own
    ]
    checks = _worst_checks(pd.concat(audits, ignore_index=True))
    results = best_known(results) if is_refined(results) else results
    summary = results.summary
    defaults = as_json(Settings.model_validate({}).model_dump(mode="json"))
    changed = {
        key: value for key, value in as_json(summary["settings"]).items() if value != defaults.get(key)
    }
    sizes = {
        header: [f"{value:.2g} {unit}" for value, unit in zip(checks[name], checks["unit"], strict=True)]
        for header, name in (("Worst violation", "violation"), ("Tolerance", "tolerance"))
    }
    unavoidable_usd = summary["unavoidable_penalties"]
    # The history's bounds include such penalties, at moderated prices, so they do not show the gap proven.
    history = results.tables["convergence"].iloc[: 0 if unavoidable_usd >= 0.5 else None]
    if set(LABELS) & set(history) or ("years" in summary and summary["settings"]["foresight"] == "myopic"):
        history = history.iloc[:0]  # Several solves, none of which bounds the whole.
    return {
        "objective": summary["objective"],
        "failed_count": int((~checks["passed"]).sum()),
        "unavoidable": unavoidable_usd,
        "cost": summary["avoidable_cost"],
        "lower_bound": summary["avoidable_lower_bound"],
        "gap": summary["avoidable_gap"],
        "convergence": _convergence(history, summary["objective"], "" if "years" in summary else " per year"),
        "audit": make_table(
            {
                "Check": checks["check"].str[0].str.upper() + checks["check"].str[1:],
                "Result": np.where(checks["passed"], "passed", "FAILED"),
            }
            | sizes
            | ({} if checks["passed"].all() else {"Where": checks["where"].where(~checks["passed"], "")}),
            figures=tuple(sizes),
        ),
        "settings": make_table(
            {
                "Setting": list(changed),
                "Value": list(map(_setting, changed.values())),
                "Meaning": list(map(setting_meaning, changed)),
            }
        ),
    }


def _worst_checks(checks: pd.DataFrame) -> pd.DataFrame:
    """Failures first. Each check is shown in the solve and the operating year that fare worst."""
    labels = checks.filter([*LABELS, *["basis"] * (checks["basis"].nunique() > 1)])
    names = [", ".join(filter(None, row)) for row in labels.astype("string").fillna("").to_numpy()]
    ranked = checks.assign(
        where=[
            f"[{name}] {where}" if name else where for name, where in zip(names, checks["where"], strict=True)
        ],
        used=checks["violation"] / checks["tolerance"],
    ).sort_values(["passed", "used"], ascending=[True, False])
    return ranked.drop_duplicates("check").sort_index().sort_values("passed", kind="stable")


def _setting(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _convergence(history: pd.DataFrame, objective: float, per: str) -> dict[str, Figure]:
    """Nothing for a solve that had a single answer to report."""
    history = history[np.isfinite(history[["lower_bound", "upper_bound"]].astype(float)).any(axis=1)]
    if len(history) < 2:
        return {}
    history = history.iloc[np.unique(np.linspace(0, len(history) - 1, _MOST_POINTS).astype(int))]
    divisor, unit = unit_for(objective, "$")

    def line(name: str, values: pd.Series, colour: str) -> dict[str, Any]:
        style = {"mode": "lines+markers", "marker": {"size": 4}, "line": {"color": colour, "shape": "hv"}}
        return {"name": name, "x": points(history["seconds"]), "y": points(values), **style}

    bounds = history[["upper_bound", "lower_bound"]] / divisor
    # The first bounds can be out by orders of magnitude, and would hide the approach.
    near = bounds.where((bounds - objective / divisor).abs() <= 0.25 * abs(objective) / divisor)
    time = axis("Time (s)", rangemode="tozero")
    lines = [line("Best plan", near["upper_bound"], BLUE), line("Lower bound", near["lower_bound"], AMBER)]
    gap = line("Gap", 100 * history["gap"].clip(lower=1e-8), INK)
    charts = {"bounds": figure(lines, time, axis(f"Cost ({unit}{per})"), height=280)}
    if np.isfinite(history["gap"].astype(float)).sum() > 1:
        gaps = axis("Proven gap (%)", type="log", dtick=1, tickformat="~g")
        charts["gap"] = figure([gap], time, gaps, height=280, showlegend=False)
    return charts
