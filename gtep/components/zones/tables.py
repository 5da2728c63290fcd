"""Tables of zones: load, what goes unserved, and prices."""

from collections.abc import Iterator

import numpy as np

from gtep.components.zones.definitions import net_import_supply_mw
from gtep.findings import Finding
from gtep.results.arrays import hour_weights, hourly, ratio, sum_by
from gtep.results.audit.check import Summary
from gtep.results.emissions import emitting_assets
from gtep.results.record import NEGLIGIBLE_MW, Tables
from gtep.results.solved import Missed, ResultTables, Solved
from gtep.results.wording import amount, hour_name, largest


def zone_tables(solved: Solved, tables: Tables) -> Tables:
    generators, emitters = tables["generators"], emitting_assets(tables | {"zones": solved.case.zones})
    case, weight = solved.case, solved.weight
    names, load_mw = case.zones["zone"], case.load_mw
    unserved_mw, price = solved.value("load_shed"), solved.hourly_price("power_balance")

    # The mean price is what load pays; where there is no load, every hour counts alike.
    paying_mw = np.where((load_mw @ weight > 0)[:, None], load_mw, 1.0)
    paid = (paying_mw * solved.dual("power_balance")).sum(axis=1)
    zones = case.zones[["zone", "state", "latitude", "longitude"]].assign(
        peak_load_mw=load_mw.max(axis=1),
        load_mwh=load_mw @ weight,
        unserved_mwh=unserved_mw @ weight,
        unserved_usd=unserved_mw @ weight * solved.settings.VOLL,
        curtailed_mwh=sum_by(generators["zone"], names, generators["curtailed_mwh"]),
        emissions_t=sum_by(emitters["zone"], names, emitters["emissions_t"]),
        mean_price_per_mwh=ratio(paid, paying_mw @ weight, otherwise=np.nan),
    )
    hours = solved.hourly_table(
        names,
        load_mw=load_mw,
        net_import_mw=net_import_supply_mw(case, solved.periods, solved.corrections),
        unserved_mw=unserved_mw,
        price_per_mwh=price,
    )
    return {"zones": zones, "zone_hours": hours}


def _unserved_energy(tables: Tables, summary: Summary) -> Iterator[Missed]:
    weight, zones = hour_weights(tables), tables["zones"]
    unserved_mw = hourly(tables, "zone_hours", "unserved_mw").sum(axis=0) * (weight > 0)
    if unserved_mw.max() > NEGLIGIBLE_MW:
        worst = hour_name(tables, summary["time_structure"], int(unserved_mw.argmax()))
        text = (
            f"Unserved energy: {amount(summary['unserved_mwh'])} MWh of load is shed, in "
            f"{amount((unserved_mw > NEGLIGIBLE_MW) @ weight)} h of the year "
            f"({largest(zones['zone'], zones['unserved_mwh'], 'MWh')}). "
            f"The most at once is {amount(unserved_mw.max())} MW, in {worst}."
        )
        finding = Finding.saying("unserved_energy", text, amount=summary["unserved_mwh"])
        yield Missed("load_shed", finding, "Serving all load is out of reach")


PART = ResultTables(totals=zone_tables, missed=_unserved_energy)
