"""What its result tables add to the sums over all components."""

from gtep.results.outputs import Cost, Emitter, Injection, Outputs, Total

PART = Outputs(
    costs=(
        Cost("market_purchases", "Market purchases", "markets", "purchases_usd"),
        Cost("market_sales", "Market sales", "markets", "sales_usd"),
        Cost("carbon_price", "Carbon price", "markets", "carbon_usd"),
    ),
    injections=(
        Injection("markets", "market_hours", "purchase_mw"),
        Injection("markets", "market_hours", "sale_mw", -1),
    ),
    emitters=(Emitter("markets", "market_hours", "purchase_mw"),),
    totals=(
        Total("purchased_mwh", "markets", "purchased_mwh", "purchased_mwh", "Market purchases", "MWh"),
        Total("sold_mwh", "markets", "sold_mwh", "sold_mwh", "Market sales", "MWh"),
    ),
)
