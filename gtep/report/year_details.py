"""Each operating year's part of a report, compressed until the reader chooses it."""

import base64
import gzip
from collections.abc import Callable
from contextlib import closing
from typing import Any

import pandas as pd

from gtep.findings import label_text
from gtep.results.horizon.each_year import for_each_year
from gtep.results.horizon.operating_years import Label, operating_years
from gtep.results.record import NEGLIGIBLE_MW, Results
from gtep.solve.resources import Resources

MOST_YEARS = 40
MOST_BYTES = 8_000_000


def pack_details(
    results: Results, detail: Callable[[Label, int], str], resources: Resources | None = None
) -> dict[str, Any]:
    """`detail` gives the HTML of an operating year, given how many share the page."""
    labels, packed, size = operating_years(results), dict[int, str](), 0
    chosen = _by_interest(results.tables["operating_years"])[:MOST_YEARS]

    def pack(place: int) -> str:
        html = detail(labels[chosen[place]], len(chosen)).encode("utf-8", "replace")
        return base64.b64encode(gzip.compress(html, compresslevel=5, mtime=0)).decode()

    with closing(for_each_year(pack, len(chosen), resources, "drawing the report")) as texts:
        for number, text in zip(chosen, texts, strict=True):
            size += len(text)
            if packed and size > MOST_BYTES:
                break
            packed[number] = text
    return {
        "labels": [label_text(*labels[number]) for number in sorted(packed)],
        "packed": [packed[number] for number in sorted(packed)],
        "count": len(labels),
    }


def _by_interest(years: pd.DataFrame) -> list[int]:
    """Years take turns. In each: the future that sheds most, costs most, costs least, is likeliest."""
    turn: dict[int, int] = {}
    for _, own in years.groupby(years.get("year", lambda _: 0)):
        short_mwh, cost = own["unserved_mwh"][own["unserved_mwh"] > NEGLIGIBLE_MW], own["cost_usd"]
        ranked = [*short_mwh.nlargest(1).index, cost.idxmax(), cost.idxmin(), own["probability"].idxmax()]
        ranked += [*short_mwh.sort_values(ascending=False).index, *cost.sort_values(ascending=False).index]
        turn |= {number: place for place, number in enumerate(dict.fromkeys(ranked))}
    return sorted(turn, key=turn.__getitem__)
