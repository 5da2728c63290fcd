"""Markets: what a zone buys, m_in, and sells, m_out, at prices that it does not move."""

import numpy as np

from gtep.components.markets.definitions import hourly_price_per_mwh
from gtep.lp.program import Term
from gtep.model.context import Context, per_asset
from gtep.model.equations_part import Emitting, Equations, Firm, Supply


def add_markets(model: Context) -> Supply:
    builder, markets = model.builder, model.case.markets
    if markets.empty:
        return Supply()
    names, node = markets["name"].to_numpy(object), model.node_numbers(markets["zone"])
    import_mw, export_mw, t_per_mwh, firm_mw, most_mwh = (
        markets[name].to_numpy(float)
        for name in (
            "import_limit_mw",
            "export_limit_mw",
            "emission_t_per_mwh",
            "firm_mw",
            "max_import_mwh_per_yr",
        )
    )
    price, wheeling = hourly_price_per_mwh(model.case), per_asset(markets["wheeling_per_mwh"])
    buying = (price + wheeling + model.settings.carbon_price * per_asset(t_per_mwh)) * model.weight
    selling = (wheeling - price) * model.weight
    purchase = builder.variables(
        "market_purchase", names, model.hours, upper=per_asset(import_mw), cost=buying
    )
    sale = builder.variables("market_sale", names, model.hours, upper=per_asset(export_mw), cost=selling)
    if (limited := np.isfinite(most_mwh)).any():
        # Σ w × m_in ≤ Max import
        terms = [Term(model.weight, purchase[limited])]
        builder.constraints("market_max_import", names[limited], terms=terms, upper=most_mwh[limited])
    return Supply(
        [Term(1, purchase, node), Term(-1, sale, node)],
        firm=[Firm(node, firm_mw)],
        emitting=[Emitting(node, t_per_mwh, purchase, import_mw)],
    )


PART = Equations("market", add_markets, size_per_hour=lambda case, *_: 2 * len(case.markets))
