"""The network diagram: zones, and corridors that are new or congested."""

from typing import Any

import numpy as np
import pandas as pd

from gtep.components.lines.zone_positions import has_coordinates, place_zones
from gtep.report.drawing.colours import from_hls
from gtep.report.drawing.numbers import VISIBLE_MW, number
from gtep.report.drawing.plotly_figures import MOST_NAMED_ZONES
from gtep.report.drawing.table import make_table
from gtep.report.part import ReportPart, Section
from gtep.results.arrays import column, hour_weights, hourly, ratio, sum_by
from gtep.results.record import NEGLIGIBLE_MW, Tables

_CONGESTED_SHARE = 0.25
_ONE_PRICE_PER_MWH = 0.01
_MOST_MARKED = 20
"""In a large network most corridors are often full, and marking them all would mark none."""
_FEW_ZONES = 12
_LEAST_PRICE_RANGE = 0.2
"""The colours span at least this share of the price, so that a trifling difference looks like none."""
_WIDTH, _MARGIN, _NAME_SPACING = 960, 76, 130


def network_content(tables: Tables) -> dict[str, Any] | None:
    if len(tables["zones"]) < 2:
        return None
    zones, corridors = tables["zones"], _corridors(tables)
    count, names = len(zones), zones["zone"].to_numpy(object)
    is_many = count > MOST_NAMED_ZONES
    height = 190 if count < 3 else 440 if count <= _FEW_ZONES else 1100 if is_many else 760
    size = np.array([_WIDTH - 2 * _MARGIN, height - 2 * _MARGIN], dtype=float)
    spacing = min(90.0, (0.33 if is_many else 0.7) * np.sqrt(size.prod() / count))
    position = place_zones(zones, corridors[["a", "b"]].to_numpy(int), size, spacing) + _MARGIN

    price = zones["mean_price_per_mwh"]
    low, high = price.quantile([0.05, 0.95]) if count > 20 else (price.min(), price.max())
    price_range = max(high - low, _LEAST_PRICE_RANGE * abs(high), 1.0)
    load_share = ratio(zones["peak_load_mw"].clip(lower=0), zones["peak_load_mw"].max())
    largest_radius, least_share = (0.7 * spacing, 0.45) if is_many else (min(24.0, spacing / 3.4), 0.3)
    nodes = zones.assign(
        x=position[:, 0].round(1),
        y=position[:, 1].round(1),
        radius=(largest_radius * (least_share + (1 - least_share) * np.sqrt(load_share))).round(1),
        fill=[_price_colour((value - low) / price_range) for value in price],
        is_named=_far_apart(position, load_share) if is_many else True,
        is_label_above=_corridors_lead_down(position, corridors),
    )

    fullest = corridors["full_share"].nlargest(_MOST_MARKED)
    congested_share = max(
        _CONGESTED_SHARE, np.floor(100 * fullest.min()) / 100 if len(fullest) == _MOST_MARKED else 0
    )
    total_mw = corridors["existing_mw"] + corridors["new_mw"]
    width = 1 + (3 if is_many else 7 if count > _FEW_ZONES else 11) * np.sqrt(ratio(total_mw, total_mw.max()))
    ends = {f"{xy}{end}": nodes[xy].to_numpy()[corridors[end]] for xy in "xy" for end in "ab"}
    corridors = corridors.assign(
        **ends,
        name=[f"{names[a]} \u2013 {names[b]}" for a, b in zip(corridors["a"], corridors["b"], strict=True)],
        width=width.round(1),
        is_new=corridors["new_mw"] > VISIBLE_MW,
        is_congested=corridors["full_share"] >= congested_share,
    )[total_mw > VISIBLE_MW]
    ranked = corridors.sort_values(["new_mw", "full_share"], ascending=False)
    return {
        # Cropped to the zones, so that a narrow screen shrinks them no more than it must.
        "left": round(position[:, 0].min() - _MARGIN),
        "width": round(np.ptp(position[:, 0]) + 2 * _MARGIN),
        "height": height,
        "is_few": count <= _FEW_ZONES,
        "is_many": is_many,
        "is_map": has_coordinates(zones),
        "nodes": nodes.to_dict("records"),
        "edges": ranked.iloc[::-1].to_dict("records"),
        "congested_share": congested_share,
        "price_key": {
            number(end): _price_colour((end - low) / price_range) for end in (low, high) if pd.notna(end)
        },
        "corridors": make_table(
            {
                "Corridor": ranked["name"],
                "Existing (MW)": ranked["existing_mw"],
                **({"New (MW)": ranked["new_mw"].where(ranked["is_new"])} if ranked["is_new"].any() else {}),
                "Hours congested (%)": 100 * ranked["full_share"],
                "Mean price difference ($/MWh)": ranked["spread_per_mwh"],
                "Energy carried (GWh/yr)": ranked["carried_mwh"] / 1e3,
            },
            {"Hours congested (%)": 1},
        ),
    }


def _price_colour(share: float) -> str:
    share = np.clip(share, 0, 1)
    return "#ffffff" if np.isnan(share) else from_hls(0.13 - 0.06 * share, 0.9 - 0.48 * share, 0.85)


def _far_apart(position: np.ndarray, rank: np.ndarray) -> np.ndarray:
    """The zones that rank highest in their part of the map."""
    is_chosen = np.zeros(len(position), dtype=bool)
    for zone in np.argsort(-rank, kind="stable"):
        is_chosen[zone] = (np.linalg.norm(position[is_chosen] - position[zone], axis=1) > _NAME_SPACING).all()
    return is_chosen


def _corridors_lead_down(position: np.ndarray, corridors: pd.DataFrame) -> np.ndarray:
    """For each zone, whether its steepest corridor leaves downward, where it would cross a label."""
    a, b = corridors["a"].to_numpy(int), corridors["b"].to_numpy(int)
    step = position[b] - position[a]
    descent = ratio(step[:, 1], np.linalg.norm(step, axis=1))
    down, up = np.zeros((2, len(position)))
    np.maximum.at(down, np.r_[a, b], np.r_[descent, -descent])
    np.maximum.at(up, np.r_[a, b], np.r_[-descent, descent])
    return down > up


def _corridors(tables: Tables) -> pd.DataFrame:
    """The lines between each pair of zones as one: it is full only when all of them are."""
    lines, zones, weight = tables["lines"], pd.Index(tables["zones"]["zone"]), hour_weights(tables)
    start, end = zones.get_indexer(lines["from_zone"]), zones.get_indexer(lines["to_zone"])
    pair = pd.Series(np.minimum(start, end) * len(zones) + np.maximum(start, end))
    pairs, runs_up = pair.drop_duplicates(), (start < end)[:, None]
    forward_mw, reverse_mw = (
        column(lines, name) * column(lines, "in_service_share") for name in ("forward_mw", "reverse_mw")
    )
    flow_mw = sum_by(pair, pairs, hourly(tables, "line_hours", "flow_mw") * np.where(runs_up, 1, -1))
    up_mw = sum_by(pair, pairs, np.where(runs_up, forward_mw, reverse_mw))
    down_mw = sum_by(pair, pairs, np.where(runs_up, reverse_mw, forward_mw))
    limit_mw = np.where(flow_mw > 0, up_mw, down_mw)
    is_full = np.abs(flow_mw) > np.maximum(0.999 * limit_mw, NEGLIGIBLE_MW)
    a, b = np.divmod(pairs.to_numpy(), len(zones))
    price = hourly(tables, "zone_hours", "price_per_mwh")
    spread = np.abs(price[a] - price[b])
    # Between zones of one price, flow is free and the solver may leave it at a limit that does not bind.
    is_full &= np.isnan(spread) | (spread > _ONE_PRICE_PER_MWH)
    priced_hours = np.isfinite(price[0]) @ weight or np.nan
    return pd.DataFrame(
        {
            "a": a,
            "b": b,
            "existing_mw": sum_by(pair, pairs, lines["in_service_mw"] - lines["built_mw"]),
            "new_mw": sum_by(pair, pairs, lines["built_mw"]),
            "full_share": is_full @ weight / weight.sum(),
            "spread_per_mwh": np.nan_to_num(spread) @ weight / priced_hours,
            "carried_mwh": np.abs(flow_mw) @ weight,
        }
    )


_NETWORK = Section("system", "network", "Network", "zones", network_content, template="lines/report.html")
PART = ReportPart(sections=(_NETWORK,))
