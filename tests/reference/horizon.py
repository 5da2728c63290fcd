"""Planning years, futures, targets and storage sizing, with a variable for each vintage and retirement.

Each operating year is a copy of the one-year reference. A column that varies must be given for every
year, as `Cost [2030]`, or for every year and future, as `Cost [2030, dry]`.
"""

from math import inf

import pandas as pd
import pyomo.environ as pyo

from tests.reference.inputs import FOM, read
from tests.reference.model import constrained, cost, minimum, variables

KINDS = {"gens": "Inv_bugt_gen", "lines": "Inv_bugt_line", "stores": "Inv_bugt_storage"}
SIZED_APART = {"energy_on": "Energy cost ($/MWh/yr)", "charge_on": "Charge cost ($/MW/yr)"}


def present_value(tables, settings):
    """The least objective, or None if there is no feasible plan."""
    lengths = dict(tables["planning_years"][["Year", "Length (years)"]].to_numpy().tolist())
    if settings.get("foresight") != "myopic":
        return _least(tables, settings, lengths, list(lengths), {})
    decided, costs = {}, []
    for year in lengths:
        costs.append(_least(tables, settings, lengths, [year], decided))
        if costs[-1] is None:
            return None
    return sum(costs)


def _least(tables, settings, lengths, years, decided):
    """Over these years. `decided` holds each earlier build and retirement, and gains those made here."""
    m = pyo.ConcreteModel()
    m.rows, m.zero = pyo.ConstraintList(), pyo.Var(bounds=(0, 0))
    m.part, m.whole = pyo.VarList(bounds=(0, 1)), pyo.VarList(domain=pyo.NonNegativeIntegers)
    chances = dict(tables["futures"][["Name", "Probability"]].to_numpy().tolist())
    fixed, running = 0, dict.fromkeys(chances, 0)
    for year in years:
        weight = sum(
            (1 + settings["discount_rate"]) ** -(year - min(lengths) + i) for i in range(lengths[year])
        )
        for future in chances:
            own = {name: _resolved(table, year, future) for name, table in tables.items()}
            d = read(own, settings)
            operation = variables(d)
            m.add_component(f"{year} {future}", operation)
            yearly = _plan(m, d, year, decided)
            _targets(m, d, own["capacity_targets"], lengths[year])
            for asset in (*d.gens, *d.lines, *d.stores):
                asset |= dict.fromkeys(["Cost ($/MW/yr)", "Cost (M$)", FOM, "sizes_cost"], 0)
            constrained(d, operation)
            fixed += weight * chances[future] * yearly
            running[future] += weight * cost(operation, d)

    m.at_risk, m.above = pyo.Var(), pyo.Var(list(chances), domain=pyo.NonNegativeReals)
    for future in chances:
        m.rows.add(m.above[future] >= running[future] / 1e6 - m.at_risk)
    cvar = 1e6 * (m.at_risk + sum(p * m.above[f] for f, p in chances.items()) / (1 - settings["risk_level"]))
    expected = sum(p * running[future] for future, p in chances.items())
    least = minimum(m, fixed + (1 - settings["risk_weight"]) * expected + settings["risk_weight"] * cvar)
    for key, (share, usd) in decided.items():
        decided[key] = pyo.value(share, exception=False) or 0, usd
    return least


def _resolved(table, year, future):
    plain = [column for column in table if "[" not in column]
    choices = {c: [f"{c} [{year}, {future}]", f"{c} [{year}]", c] for c in plain}
    return pd.DataFrame({c: table[next(name for name in choices[c] if name in table)] for c in plain})


def _given(asset, column, default):
    return default if pd.isna(asset.get(column)) else asset[column]


def _mw(asset):
    sizes = ("Pmax (MW)", "Max Power (MW)", "Forward Capacity (MW)", "Reverse Capacity (MW)")
    return max(asset.get(size, 0) for size in sizes)


def _plan(m, d, year, decided):
    """Put each asset's shares in service in its row, and return the year's investment and FOM."""

    def decide(key, usd, step):
        if key not in decided:
            decided[key] = m.part.add(), usd
            if d.inv_dcs_bin and step:
                m.rows.add(decided[key][0] == step * m.whole.add())
        return decided[key][0]

    def so_far(asset, part):
        return [(key[2], *decided[key]) for key in decided if key[:2] == (asset["Name"], part)]

    total = 0
    for kind, budget in KINDS.items():
        spent = m.zero
        for asset in getattr(d, kind):
            is_due = _given(asset, "First year", 0) <= year
            if not asset["new"]:
                is_due &= year < _given(asset, "Retirement year", inf)
                if is_due and asset.get("Flag_RET") and not asset["Flag_mustrun"]:
                    decide((asset["Name"], "retired", year), 0, 1)
                asset["on"] = int(is_due) * (1 - sum(share for _, share, _ in so_far(asset, "retired")))
                asset["CC"] = is_due * asset.get("CC", 0)
                m.rows.add(m.zero + asset["on"] >= -1e-9)
            for part, usd in _full_costs(asset).items():
                step = _given(asset, "Build step (MW)", _mw(asset)) / _mw(asset) * (part == "on")
                last_credited = _given(asset, "Last credit year", inf)
                net_usd = usd * (1 - _given(asset, "ITC", 0) * (year <= last_credited))
                may_build = is_due and year <= _given(asset, "Last year", inf)
                built = decide((asset["Name"], part, year), net_usd, step) if may_build else 0
                life = _given(asset, "Lifetime (years)", inf)
                alive = [(share, paid) for v, share, paid in so_far(asset, part) if year < v + life]
                asset[part] = m.zero + sum(share for share, _ in alive)
                m.rows.add(asset[part] <= 1)
                total += sum(share * paid for share, paid in alive)
                spent += usd * built
                if part == "on":
                    asset["built"], term = built, min(life, _given(asset, "PTC years", 10))
                    vintages = so_far(asset, part)
                    asset["earning"] = sum(
                        x for v, x, _ in vintages if v <= last_credited and year < v + term
                    )
            if "energy_on" in _full_costs(asset):
                mwh, mw = asset["Capacity (MWh)"] * asset["energy_on"], _mw(asset) * asset["on"]
                m.rows.add(mwh >= _given(asset, "Min duration (h)", 1) * mw)
                if most := _given(asset, "Max duration (h)", 0):
                    m.rows.add(mwh <= most * mw)
            total += asset.get(FOM, 0) * _mw(asset) * asset["on"]
        m.rows.add(spent / 1e6 <= getattr(d, budget) / 1e6)
    return total


def _full_costs(asset):
    """Of each part of a candidate that is a decision."""
    if not asset["new"]:
        return {}
    if "Cost (M$)" in asset:
        return {"on": asset["Cost (M$)"] * 1e6}
    sizes = {
        "energy_on": asset.get("Capacity (MWh)"),
        "charge_on": asset.get("Charging Rate", 0) * _mw(asset),
    }
    apart = {part: asset[c] * sizes[part] for part, c in SIZED_APART.items() if not pd.isna(asset.get(c))}
    return {"on": asset["Cost ($/MW/yr)"] * _mw(asset)} | apart


def _targets(m, d, targets, length):
    for target in targets.to_dict("records"):
        counted = [
            asset
            for asset in (*d.gens, *d.stores)
            if asset["Type"] in target["Type"].split("+")
            and _given(target, "Zone", asset["Zone"]) == asset["Zone"]
            and _given(target, "State", d.zones[asset["Zone"]]["State"]) == d.zones[asset["Zone"]]["State"]
        ]
        in_service = m.zero + sum(_mw(asset) * asset["on"] for asset in counted)
        built = m.zero + sum(_mw(asset) * asset.get("built", 0) for asset in counted)
        m.rows.add(in_service >= _given(target, "Min (MW)", 0))
        m.rows.add(in_service <= _given(target, "Max (MW)", 1e9))
        m.rows.add(built <= _given(target, "Max build (MW/yr)", 1e7) * length)
