"""The CSV tables that show how the periods were chosen, under HOPE's file and column names."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from gtep.periods.periods import Periods
from gtep.settings import PeriodSettings

if TYPE_CHECKING:
    from gtep.periods.representatives import Representative

_METHOD_SUFFIX = {"extreme_day": "_extreme", "refinement_day": "_iterative"}


def external_audit(periods: Periods, given_numbers: np.ndarray) -> dict[str, pd.DataFrame]:
    weights = _weights(periods)
    days = weights["WeightDays"]
    summary = {
        "NumRepresentativePeriods": len(days),
        "TotalWeightDays": days.sum(),
        "AverageWeightDays": days.mean(),
    }
    return {
        "representative_period_weights": weights,
        "representative_period_metadata": weights.assign(Method="external_input", TimePeriod=given_numbers),
        "representative_period_weight_summary": pd.DataFrame(summary.items(), columns=["Metric", "Value"]),
        "representative_period_weights_input": pd.DataFrame({"Time Period": given_numbers, "Weight": days}),
    }


def clustered_audit(
    periods: Periods, seasons: dict[int, list["Representative"]], settings: PeriodSettings
) -> dict[str, pd.DataFrame]:
    metadata = _metadata(periods, seasons, settings)
    assignments = _assignments(periods, metadata)
    return {
        "representative_period_weights": _weights(periods),
        "representative_period_metadata": metadata,
        "representative_period_assignments": assignments,
        "representative_period_transition_weights": _transitions(periods),
        "representative_period_run_stats": _run_stats(periods),
        "representative_period_weight_check": _weight_check(metadata, assignments),
    }


def _weights(periods: Periods) -> pd.DataFrame:
    return periods.weights.rename(columns={"period": "RepresentativePeriod", "weight_days": "WeightDays"})


def _metadata(
    periods: Periods, seasons: dict[int, list["Representative"]], settings: PeriodSettings
) -> pd.DataFrame:
    month, day_of_month, period = (periods.calendar[c].tolist() for c in ("month", "day_of_month", "period"))
    method = f"{settings.feature_mode}_{settings.clustering_method}"
    return pd.DataFrame(
        {
            "RepresentativePeriod": period[one.day],
            "TimePeriod": season,
            "RepresentativeIndex": index,
            "SelectedMonth": month[one.day],
            "SelectedDay": day_of_month[one.day],
            "WeightDays": float(len(one.members)),
            "Method": method + _METHOD_SUFFIX.get(one.kind, ""),
            "SelectionType": one.kind,
            "ExtremeMetric": ";".join(one.metrics),
            "RefinementScore": one.distance**2,
            "SelectedDayOfYear": one.day + 1,
        }
        for season, chosen in seasons.items()
        for index, one in enumerate(chosen, 1)
    )


def _assignments(periods: Periods, metadata: pd.DataFrame) -> pd.DataFrame:
    calendar = periods.calendar
    chosen = metadata.iloc[calendar["period"] - 1].reset_index(drop=True)
    kind = chosen["SelectionType"]
    is_itself = (chosen["SelectedDayOfYear"] == calendar["day"] + 1) & (kind != "cluster_mean")
    return pd.DataFrame(
        {
            "TimePeriod": chosen["TimePeriod"],
            "Month": calendar["month"],
            "Day": calendar["day_of_month"],
            "DayOfYear": calendar["day"] + 1,
            "RepresentativePeriod": calendar["period"],
            "AssignmentType": kind.where(is_itself, "cluster_member"),
        }
    )


def _transitions(periods: Periods) -> pd.DataFrame:
    links = periods.predecessors()
    days = periods.weights["weight_days"].to_numpy()[links["period"] - 1]
    return pd.DataFrame(
        {
            "PredecessorRepresentativePeriod": links["predecessor"],
            "RepresentativePeriod": links["period"],
            "Count": (links["weight"] * days).round().astype(int),
            "Weight": links["weight"],
        }
    )


def _run_stats(periods: Periods) -> pd.DataFrame:
    """Runs of consecutive days that share a representative. A run ends with the data."""
    period = periods.calendar["period"].to_numpy()
    starts = np.flatnonzero(np.diff(period, prepend=0))
    runs = pd.DataFrame({"RepresentativePeriod": period[starts], "days": np.diff(starts, append=len(period))})
    lengths = runs.groupby("RepresentativePeriod")["days"]
    return lengths.agg(NumRuns="size", AverageRunLength="mean", MaxRunLength="max").reset_index()


def _weight_check(metadata: pd.DataFrame, assignments: pd.DataFrame) -> pd.DataFrame:
    weights = metadata.groupby("TimePeriod")["WeightDays"]
    check = weights.agg(RepresentativeWeightDays="sum", NumRepresentativePeriods="size")
    check.insert(0, "OriginalDays", assignments.groupby("TimePeriod").size())
    check["WeightDifferenceDays"] = check["RepresentativeWeightDays"] - check["OriginalDays"]
    return check.reset_index()
