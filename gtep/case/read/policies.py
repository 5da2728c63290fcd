"""From the policy and weight tables of a case to those of a Case."""

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.problems import shown
from gtep.case.read.inputs import Inputs
from gtep.case.read.parse import TableParser
from gtep.case.spelling import respell, suggestion
from gtep.case.tagged_values import summed


def read_carbon_limits(inputs: Inputs, states: set[str]) -> pd.DataFrame:
    """Case.carbon_limits."""
    parser = inputs.parser(schema.CARBON)
    rows = parser.frame()
    rows["state"] = _states(
        parser, rows, "state", states, matters=rows["limit_t"].notna() | bool(parser.tagged)
    )
    inputs.remember(parser, rows["state"])
    given = {schema.CARBON.column("limit_t"): rows["limit_t"].to_numpy()}
    for column, tons in (given | {column: values for column, _, values in parser.tagged}).items():
        for record in np.flatnonzero(tons < 0).tolist():  # The sum would hide these.
            parser.report("error", f"{tons[record]:g} is negative: it must be 0 or more.", column, record)
    rows = rows[rows["state"].isin(states) & ~(rows["limit_t"] < 0)]
    for state, limits in rows.groupby("state", sort=False)["limit_t"] if parser.tagged else ():
        parts = [(tons, parser.tags_of("limit_t", record)) for record, tons in limits.items()]
        inputs.tags += [
            ("carbon_limits", state, "limit_t", *t) for t in summed(parts, inputs.scope.first_year)
        ]
    return rows.groupby("state", sort=False, as_index=False)[["limit_t"]].sum(min_count=1)


def read_rps(inputs: Inputs, states: set[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Case.rps_targets and Case.rps_trades."""
    parser = inputs.parser(schema.RPS)
    rows = parser.frame()
    rows["state"] = _states(parser, rows, "state", states, matters=rows["target_share"] > 0)
    rows["buyer"] = _states(parser, rows, "buyer", states, matters=pd.Series(False, rows.index))
    inputs.remember(parser, rows["state"])
    rows = rows[rows["state"].isin(states)]

    targets = rows.dropna(subset="target_share").drop_duplicates(["state", "target_share"])
    first = targets.drop_duplicates("state").set_index("state")["target_share"]
    for record, row in targets[targets.duplicated("state")].iterrows():
        message = _two_targets(row["state"], first[row["state"]], row["target_share"])
        parser.report("error", message, schema.RPS.column("target_share"), record)
    tagged: dict[tuple[str, str], float] = {}
    for column, tag, values in parser.tagged:
        for record, state in rows.loc[~np.isnan(values[rows.index]), "state"].items():
            if (state, str(tag)) not in tagged:
                inputs.tags.append(("rps_targets", state, column.name, *tag, values[record]))
            if (share := tagged.setdefault((state, str(tag)), values[record])) != values[record]:
                parser.report("error", _two_targets(state, share, values[record]), column, record)

    trades = rows.loc[rows["buyer"].isin(states) & (rows["buyer"] != rows["state"]), ["state", "buyer"]]
    return first.reset_index(), trades.drop_duplicates(ignore_index=True).rename(columns={"state": "seller"})


def _two_targets(state: str, first: float, second: float) -> str:
    return (
        f"{shown(state)} has two targets, {first:g} and {second:g}. "
        "RPS is the target of From_state: give the same one in all its rows."
    )


def read_period_weights(inputs: Inputs) -> pd.DataFrame:
    """Case.period_weights."""
    parser = inputs.parser(schema.WEIGHTS)
    weights = parser.frame()
    weights["period"] = period_numbers(parser, weights["period"].to_numpy())
    inputs.remember(parser, weights["period"])
    return weights


def period_numbers(parser: TableParser, values: np.ndarray) -> np.ndarray:
    """A Time Period column as integers, with 0 where it cannot be read."""
    whole = (values == np.round(values)) & (np.abs(values) < 1e15)
    for record in np.flatnonzero(~whole & ~np.isnan(values))[:3]:
        message = f"{values[record]:g} is not a whole number. Number the periods 1, 2, 3 and so on."
        parser.report("error", message, parser.table.column("period"), record)
    return np.where(whole, values, 0).astype(int)


def _states(
    parser: TableParser, rows: pd.DataFrame, name: str, states: set[str], matters: pd.Series
) -> pd.Series:
    """A column of states as zonedata spells them. HOPE's cases name states that have no zone."""
    column = pd.Series(respell(rows[name].tolist(), states), dtype="str")
    strangers = column[~column.isin(states) & (column != "")].drop_duplicates()
    for record, state in strangers.head(50 if states else 0).items():
        hint = suggestion(state, states - set(column))
        message = f"no zone is in the state {shown(state)}, so its rows have no effect.{hint}"
        parser.report("warning" if matters[record] else "note", message, parser.table.column(name), record)
    return column
