"""Without wheeling, buying and selling in one hour costs nothing, and would count emissions for nothing."""

from collections.abc import Iterator

from gtep.results.solved import Solved
from gtep.results.ties.ties_part import TieBreaking, TwoWay


def _two_way(solved: Solved) -> Iterator[TwoWay]:
    markets = solved.case.markets
    if len(markets):
        round_trip_per_mwh = (
            2 * markets["wheeling_per_mwh"] + solved.settings.carbon_price * markets["emission_t_per_mwh"]
        )
        yield TwoWay(
            "market_purchase", "market_sale", (round_trip_per_mwh >= 0).to_numpy(bool), markets["zone"]
        )


PART = TieBreaking(_two_way)
