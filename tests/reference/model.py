"""HOPE's blocks C1 to C10, one scalar constraint at a time, in HOPE's symbols.

Nothing is merged or left out for speed: every unit has its own reserve, credits and allowances, and
chronological linkage has a limit for every hour of every real day. The limits of operation follow the
same rule: every flagged unit is committed, and DC flow has an angle for each zone.
"""

from math import ceil

import pyomo.environ as pyo

from tests.reference.inputs import FOM, read


def optimum(tables, settings, day_periods=None, period_days=None):
    """The least yearly cost, or None if there is no feasible plan."""
    d = read(tables, settings, day_periods, period_days)
    m = variables(d)
    storage_sizes(m, d)
    return minimum(constrained(d, m), cost(m, d))


def least_shortfall_and_cost(tables, settings):
    """The least penalty for missed policies, and the least other cost of a plan that pays no more."""
    d = read(tables, settings | {"PT_RPS": 0, "PT_emis": 0}, None, None)
    m, unit = constrained(d), min(settings["PT_RPS"], settings["PT_emis"])
    missed = sum(settings["PT_RPS"] / unit * m.pt[w] + settings["PT_emis"] / unit * m.em[w] for w in d.states)
    least = minimum(m, missed)
    for by_state in (m.pt, m.em):
        m.rows.add(sum(by_state.values()) <= sum(part.value or 0 for part in by_state.values()) * (1 + 1e-9))
    return least * unit, minimum(m, cost(m, d))


def constrained(d, m=None):
    m = variables(d) if m is None else m
    for block in (budgets, balance, lines, generators, storage, adequacy, spin, rps, carbon, flexible_demand):
        block(m, d)
    for block in (commitment, ramps, voltage_law, markets, production_credits, standards, emission_limits):
        block(m, d)
    return m


def minimum(m, objective):
    m.del_component("cost")
    m.cost = pyo.Objective(expr=objective)
    result = pyo.SolverFactory("highs").solve(m, load_solutions=False, options={"mip_rel_gap": 1e-9})
    if result.solver.termination_condition == pyo.TerminationCondition.infeasible:
        return None
    assert result.solver.termination_condition == pyo.TerminationCondition.optimal
    m.solutions.load_from(result)
    return pyo.value(m.cost)


def variables(d):
    m = pyo.ConcreteModel()
    m.rows = pyo.ConstraintList()
    G, L, S, R = (range(len(assets)) for assets in (d.gens, d.lines, d.stores, d.dr))
    decision = pyo.Binary if d.inv_dcs_bin else pyo.UnitInterval
    for name, assets in {"x": G, "x_ret": G, "y": L, "z": S}.items():
        m.add_component(name, pyo.Var(assets, domain=decision))
    m.f, m.angle = pyo.Var(L, d.H), pyo.Var(list(d.zones), d.H)
    for name, indices in {
        "p": (G, d.H),
        "r_g": (G, d.H),
        "o": (G, d.H),
        "su": (G, d.H),
        "sd": (G, d.H),
        "spill": (S, d.H),
        "p_ls": (list(d.zones), d.H),
        "f_abs": (L, d.H),
        "c": (S, d.H),
        "dc": (S, d.H),
        "r_s": (S, d.H),
        "df": (R, d.H),
        "pb": (R, d.H),
        "buy": (range(len(d.markets)), d.H),
        "sell": (range(len(d.markets)), d.H),
        "pw": (G,),
        "pwe": (G, d.states),
        "water_sold": (d.states, d.states),
        "pt": (d.states,),
        "a": (G,),
        "a_import": (range(len(d.markets)),),
        "em": (d.states,),
        "q": (G, d.H),
        "short": (range(len(d.standards)),),
        "over": (range(len(d.limits)),),
    }.items():
        m.add_component(name, pyo.Var(*indices, domain=pyo.NonNegativeReals))
    # Levels are free here, because under chronological linkage they are changes since the day began.
    m.soc, m.b = pyo.Var(S, d.H), pyo.Var(R, d.H)
    days = range(len(d.day_periods or ()) + 1)
    m.soc_day, m.b_day = pyo.Var(S, days), pyo.Var(R, days)
    # Keeps a row with no variable in it, which Pyomo would refuse, a row.
    m.zero = pyo.Var(bounds=(0, 0))

    for g, gen in enumerate(d.gens):
        retirable = not gen["new"] and gen["Flag_RET"] and not gen["Flag_mustrun"]
        gen["on"] = m.x[g] if gen["new"] else 1 - m.x_ret[g] if retirable else 1
    for k, line in enumerate(d.lines):
        line["on"] = m.y[k] if line["new"] else 1
    for s, store in enumerate(d.stores):
        store["on"] = m.z[s] if store["new"] else 1
    m.steps = pyo.VarList(domain=pyo.NonNegativeIntegers)
    for asset in (*d.gens, *d.lines, *d.stores):
        step = asset.get("Build step (MW)", -1) if asset["new"] and d.inv_dcs_bin else -1
        if step >= 0:
            asset["on"].domain = pyo.UnitInterval
        if step > 0:
            sizes = ("Pmax (MW)", "Max Power (MW)", "Forward Capacity (MW)", "Reverse Capacity (MW)")
            m.rows.add(max(asset.get(size, 0) for size in sizes) * asset["on"] == step * m.steps.add())
    return m


def storage_sizes(m, d):
    m.size = pyo.VarList(bounds=(0, 1))
    for store in d.stores:
        power = store["Max Power (MW)"]
        store["sizes_cost"] = 0
        if store["new"] and "Energy cost ($/MWh/yr)" in store:
            store["energy_on"] = m.size.add()
            energy = store["Capacity (MWh)"] * store["energy_on"]
            store["sizes_cost"] += store["Energy cost ($/MWh/yr)"] * energy
            m.rows.add(energy >= store.get("Min duration (h)", 1) * power * store["on"])
            if "Max duration (h)" in store:
                m.rows.add(energy <= store["Max duration (h)"] * power * store["on"])
        if store["new"] and "Charge cost ($/MW/yr)" in store:
            store["charge_on"] = m.size.add()
            store["sizes_cost"] += (
                store["Charge cost ($/MW/yr)"] * store["Charging Rate"] * power * store["charge_on"]
            )


def yearly(d, variable, index):
    return sum(d.weight[h] * variable[index, h] for h in d.H)


def investments(d):
    return (
        sum(g["Cost ($/MW/yr)"] * g["Pmax (MW)"] * g["on"] for g in d.gens if g["new"]),
        sum(k["Cost (M$)"] * 1e6 * k["on"] for k in d.lines if k["new"]),
        sum(
            s["Cost ($/MW/yr)"] * s["Max Power (MW)"] * s["on"] + s.get("sizes_cost", 0)
            for s in d.stores
            if s["new"]
        ),
    )


def cost(m, d):
    total = sum(investments(d))
    for asset in (*d.gens, *d.stores):
        if asset["new"]:
            mw = asset.get("Pmax (MW)", asset.get("Max Power (MW)"))
            total -= asset.get("ITC", 0) * (
                asset["Cost ($/MW/yr)"] * mw * asset["on"] + asset.get("sizes_cost", 0)
            )
    total -= sum(
        gen["PTC ($/MWh)"] * yearly(d, m.q, g) for g, gen in enumerate(d.gens) if "PTC ($/MWh)" in gen
    )
    total += sum(row.get("Payment ($/MWh)", d.PT_RPS) * m.short[k] for k, row in enumerate(d.standards))
    total += sum(row.get("Payment ($/t)", d.PT_emis) * m.over[k] for k, row in enumerate(d.limits))
    for g, gen in enumerate(d.gens):
        total += gen.get(FOM, 0) * gen["Pmax (MW)"] * gen["on"] + gen["Cost ($/MWh)"] * yearly(d, m.p, g)
        total += sum(d.weight[h] * usd * m.p[g, h] for h, usd in enumerate(gen["fuel_cost"]) if usd)
        if gen["Flag_thermal"]:
            total += d.carbon_price * gen["EF"] * yearly(d, m.p, g)
        if gen["committed"]:
            total += gen.get("Start_up_cost ($/MW)", 0) * yearly(d, m.su, g)
    for s, store in enumerate(d.stores):
        total += store.get(FOM, 0) * store["Max Power (MW)"] * store["on"]
        total += store["Cost ($/MWh)"] * (yearly(d, m.c, s) + yearly(d, m.dc, s))
    for r, dr in enumerate(d.dr):
        total += dr["Cost ($/MW)"] * (yearly(d, m.df, r) + yearly(d, m.pb, r))
    for k, market in enumerate(d.markets):
        wheeling = market.get("Wheeling ($/MWh)", 0)
        for h, price in enumerate(market["price"]):
            total += d.weight[h] * ((price + wheeling) * m.buy[k, h] - (price - wheeling) * m.sell[k, h])
        total += d.carbon_price * market.get("EF", 0) * yearly(d, m.buy, k)
    total += d.VOLL * sum(yearly(d, m.p_ls, i) for i in d.zones)
    if d.clean_energy_policy:
        total += d.PT_RPS * sum(m.pt[w] for w in d.states)
    if d.carbon_policy:
        total += d.PT_emis * sum(m.em[w] for w in d.states)
    return total


def budgets(m, d):
    for spent, budget in zip(
        investments(d), (d.Inv_bugt_gen, d.Inv_bugt_line, d.Inv_bugt_storage), strict=True
    ):
        m.rows.add((m.zero + spent) / 1e6 <= budget / 1e6)


def balance(m, d):
    sign = -1 if d.hope and d.representative else 1
    for i in d.zones:
        for h in d.H:
            supply = sum(m.p[g, h] for g, gen in enumerate(d.gens) if gen["Zone"] == i) + sign * d.NI[i][h]
            supply += sum(m.dc[s, h] - m.c[s, h] for s, store in enumerate(d.stores) if store["Zone"] == i)
            for k, line in enumerate(d.lines):
                half_loss = line["Loss (%)"] / 200 * m.f_abs[k, h] if d.transmission_loss else 0
                if line["From_zone"] == i:
                    supply += -m.f[k, h] - half_loss
                if line["To_zone"] == i:
                    supply += m.f[k, h] - half_loss
            supply += sum(m.buy[k, h] - m.sell[k, h] for k, own in enumerate(d.markets) if own["Zone"] == i)
            shift = sum(m.pb[r, h] - m.df[r, h] for r, dr in enumerate(d.dr) if dr["Zone"] == i)
            m.rows.add(supply == d.load[i][h] + shift - m.p_ls[i, h])
            m.rows.add(m.p_ls[i, h] <= d.load[i][h])


def markets(m, d):
    for k, market in enumerate(d.markets):
        for h in d.H:
            m.rows.add(m.buy[k, h] <= market["Import limit (MW)"])
            m.rows.add(m.sell[k, h] <= market.get("Export limit (MW)", 0))
        if "Max import (MWh/yr)" in market:
            m.rows.add(yearly(d, m.buy, k) <= market["Max import (MWh/yr)"])


def lines(m, d):
    for k, line in enumerate(d.lines):
        forward, reverse = line["Forward Capacity (MW)"], line["Reverse Capacity (MW)"]
        if line["new"] and not d.transmission_expansion:
            m.rows.add(m.y[k] == 0)
        for h in d.H:
            m.rows.add(m.f[k, h] <= forward * line["on"])
            m.rows.add(m.f[k, h] >= -reverse * line["on"])
            if d.transmission_loss:
                m.rows.add(m.f_abs[k, h] >= m.f[k, h])
                m.rows.add(m.f_abs[k, h] >= -m.f[k, h])
                m.rows.add(m.f_abs[k, h] <= max(forward, reverse) * line["on"])


def generators(m, d):
    for g, gen in enumerate(d.gens):
        if "Max capacity factor" in gen:
            most = gen["Max capacity factor"] * gen["Pmax (MW)"] * gen["on"] * sum(d.weight)
            m.rows.add(yearly(d, m.p, g) <= most)
        for h in d.H:
            available = gen["available"][h] * online(m, gen, g, h)
            m.rows.add(m.p[g, h] + m.r_g[g, h] <= available)
            if gen["Flag_mustrun"]:
                m.rows.add(m.p[g, h] == available)
            elif gen["committed"]:
                m.rows.add(above_minimum(m, gen, g, h) >= 0)
            elif d.hope:
                m.rows.add(m.p[g, h] + m.r_g[g, h] >= gen["Pmin (MW)"] * gen["on"])
            else:
                m.rows.add(m.p[g, h] >= gen["Pmin (MW)"] * gen["on"])


def online(m, gen, g, h):
    return m.o[g, h] if gen["committed"] else gen["Pmax (MW)"] * gen["on"]


def above_minimum(m, gen, g, h):
    if not gen["committed"]:
        return m.p[g, h]
    return m.p[g, h] - (1 - gen.get("FOR", 0)) * gen["Pmin (MW)"] / gen["Pmax (MW)"] * m.o[g, h]


def commitment(m, d):
    for g, gen in enumerate(d.gens):
        for hours in d.H_t if gen["committed"] else []:
            up, down = (min(max(ceil(gen.get(f"Min_{it}_time", 1)), 1), len(hours)) for it in ("up", "down"))
            for n, h in enumerate(hours):
                m.rows.add(m.o[g, h] - m.o[g, hours[n - 1]] == m.su[g, h] - m.sd[g, h])
                m.rows.add(sum(m.su[g, hours[n - lag]] for lag in range(up)) <= m.o[g, h])
                offline = gen["Pmax (MW)"] * gen["on"] - m.o[g, h]
                m.rows.add(sum(m.sd[g, hours[n - lag]] for lag in range(down)) <= offline)


def ramps(m, d):
    for g, gen in enumerate(d.gens):
        for hours in d.H_t if d.ramping and not gen["Flag_mustrun"] else []:
            for n, h in enumerate(hours):
                rise = above_minimum(m, gen, g, h) - above_minimum(m, gen, g, hours[n - 1])
                derated = (1 - gen.get("FOR", 0)) * online(m, gen, g, h)
                if "RU" in gen:
                    m.rows.add(rise <= gen["RU"] * derated)
                if "RD" in gen:
                    m.rows.add(-rise <= gen["RD"] * derated)


def voltage_law(m, d):
    passive = {
        k: line
        for k, line in enumerate(d.lines)
        if d.power_flow == "dc" and "X" in line
        if not line["new"] or (d.inv_dcs_bin and "Build step (MW)" not in line)
    }
    big_m = sum(
        abs(it["X"]) * (it["Forward Capacity (MW)"] + it["Reverse Capacity (MW)"]) for it in passive.values()
    )
    for k, line in passive.items():
        for h in d.H:
            error = line["X"] * m.f[k, h] - m.angle[line["From_zone"], h] + m.angle[line["To_zone"], h]
            m.rows.add(error <= big_m * (1 - line["on"]))
            m.rows.add(-error <= big_m * (1 - line["on"]))


def storage(m, d):
    for s, store in enumerate(d.stores):
        power, kept = store["Max Power (MW)"] * store["on"], 1 - store.get("Self discharge", 0)
        energy = store["Capacity (MWh)"] * store.get("energy_on", store["on"])
        gain = {
            h: store["Charging efficiency"] * m.c[s, h] - m.dc[s, h] / store["Discharging efficiency"]
            for h in d.H
        }
        for h in d.H:
            if "inflow" in store:
                gain[h] += store["inflow"][h] * store["on"] - m.spill[s, h]
                m.rows.add(m.spill[s, h] <= store["inflow"][h] * store["on"])
            charging = store["Charging Rate"] * store["Max Power (MW)"] * store.get("charge_on", store["on"])
            m.rows.add(m.c[s, h] <= charging)
            m.rows.add(m.dc[s, h] + m.r_s[s, h] <= store["Discharging Rate"] * power)
        for hours in d.H_t:
            for h in hours[1:]:
                m.rows.add(m.soc[s, h] == kept * m.soc[s, h - 1] + gain[h])

        if d.chronological:
            levels = through_the_year(m, d, m.soc, m.soc_day, s, gain, kept)
            m.rows.add(m.soc_day[s, 0] == m.soc_day[s, len(d.day_periods)])
        else:
            levels = [(h, m.soc[s, h]) for h in d.H]
            if not d.representative:
                m.rows.add(m.soc[s, 0] == kept * m.soc[s, d.H[-1]] + gain[0])
            elif store["Capacity (MWh)"] / store["Max Power (MW)"] >= d.storage_ld_duration_hours:
                link_periods(m, d, s, gain, kept)
            else:
                anchor = d.alpha_storage_anchor * energy
                for hours in d.H_t:
                    m.rows.add(m.soc[s, hours[0]] == (anchor if d.hope else kept * anchor + gain[hours[0]]))
                    m.rows.add(m.soc[s, hours[-1]] == anchor)
        for h, level in levels:
            m.rows.add(level <= energy)
            m.rows.add(level >= 0)
            m.rows.add(level >= d.delta_spin * m.r_s[s, h])


def link_periods(m, d, s, gain, kept):
    end = [m.soc[s, hours[-1]] for hours in d.H_t]
    if d.endogenous_rep_day and d.link_storage_rep_days:
        start = [
            sum(end[d.day_periods[day - 1]] for day, period in enumerate(d.day_periods) if period == t)
            / d.N[t]
            for t in d.T
        ]
    else:
        start = [end[t - 1] for t in d.T]
        if not d.hope:
            m.rows.add(m.zero + sum(d.N[t] * (end[t] - start[t]) for t in d.T) == 0)
    for t, hours in enumerate(d.H_t):
        m.rows.add(m.soc[s, hours[0]] == kept * start[t] + gain[hours[0]])


def through_the_year(m, d, change, day_start, index, gain, kept=1):
    """Kotzur et al. (2018): (modelled hour, true level) for every hour of every real day."""
    for hours in d.H_t:
        m.rows.add(change[index, hours[0]] == gain[hours[0]])
    levels = []
    for day, t in enumerate(d.day_periods):
        m.rows.add(
            day_start[index, day + 1] == kept**24 * day_start[index, day] + change[index, d.H_t[t][-1]]
        )
        levels += [(h, kept**n * day_start[index, day] + change[index, h]) for n, h in enumerate(d.H_t[t], 1)]
    return levels


def adequacy(m, d):
    areas = {
        0: [],
        1: [(list(d.zones), d.planning_reserve_margin)],
        2: [([i], zone.get("Zonal PRM", d.planning_reserve_margin)) for i, zone in d.zones.items()],
    }[d.planning_reserve_mode]
    load = d.load if d.hope else d.year_load
    for zones, margin in areas:
        peak = max(sum(hour) for hour in zip(*(load[i] for i in zones), strict=True))
        firm = m.zero + sum(r["CC"] * max(r["limit"]) for r in d.dr if r["Zone"] in zones)
        firm += sum(s["CC"] * s["Max Power (MW)"] * s["on"] for s in d.stores if s["Zone"] in zones)
        firm += sum(market.get("Firm (MW)", 0) for market in d.markets if market["Zone"] in zones)
        for g in d.gens:
            if g["Zone"] in zones:
                firm += g["CC"] * g["Pmax (MW)"] * (1 if d.hope and not g["new"] else g["on"])
        m.rows.add(firm >= (1 + margin) * peak)


def spin(m, d):
    for h in d.H:
        held = sum(m.r_g[g, h] for g in range(len(d.gens))) + sum(m.r_s[s, h] for s in range(len(d.stores)))
        if d.operation_reserve_mode:
            m.rows.add(held >= d.spin_requirement * sum(d.load[i][h] for i in d.zones))
        else:
            m.rows.add(held == 0)


def rps(m, d):
    if not d.clean_energy_policy:
        return
    trades = d.trades if d.clean_energy_policy == 1 else []
    eligible = {
        g: gen["state"]
        for g, gen in enumerate(d.gens)
        if gen["Flag_RPS"] or gen["Type"] in ("WindOn", "WindOff", "SolarPV")
    }
    exports = {
        g: sum(m.pwe[g, buyer] for seller, buyer in trades if seller == w) for g, w in eligible.items()
    }
    for g in eligible:
        m.rows.add(m.pw[g] == yearly(d, m.p, g))
        m.rows.add(m.pw[g] >= exports[g])
    water = dict.fromkeys(d.states, m.zero)
    for s, it in enumerate(d.stores):
        if it.get("Flag_RPS") and "inflow" in it:
            net, w = yearly(d, m.dc, s) - yearly(d, m.c, s), d.zones[it["Zone"]]["State"]
            inflow = sum(d.weight[h] * it["inflow"][h] for h in d.H)
            m.rows.add(net <= it["Discharging efficiency"] * inflow * it["on"])
            if d.rps.get(w, 0) > 0 or any(seller == w for seller, _ in trades):
                water[w] = water[w] + net
    for w in d.states:
        # A reservoir that pumps may earn less than nothing, so sales are limited by state.
        credits = sum(m.pw[g] - exports[g] for g, state in eligible.items() if state == w)
        credits += water[w] - sum(m.water_sold[w, buyer] for seller, buyer in trades if seller == w)
        m.rows.add(credits >= 0)
        credits += sum(m.pwe[g, w] for g, state in eligible.items() if (state, w) in trades)
        credits += sum(m.water_sold[seller, w] for seller, buyer in trades if buyer == w)
        zones = [i for i, zone in d.zones.items() if zone["State"] == w]
        load = sum(d.weight[h] * d.load[i][h] for i in zones for h in d.H)
        lost = 0
        if d.rps_net_of_losses and (d.rps.get(w, 0) > 0 or any(seller == w for seller, _ in trades)):
            lost += sum(
                yearly(d, m.c, s) - yearly(d, m.dc, s)
                for s, it in enumerate(d.stores)
                if it["Zone"] in zones and "inflow" not in it
            )
            lost += sum(
                yearly(d, m.pb, r) - yearly(d, m.df, r) for r, it in enumerate(d.dr) if it["Zone"] in zones
            )
            for k, line in enumerate(d.lines if d.transmission_loss else []):
                ends = (line["From_zone"] in zones) + (line["To_zone"] in zones)
                lost += ends * line["Loss (%)"] / 200 * yearly(d, m.f_abs, k)
        m.rows.add(credits + m.pt[w] >= d.rps.get(w, 0) * load + lost)


def carbon(m, d):
    for w, limit in d.carbon.items():
        emitters = [g for g, gen in enumerate(d.gens) if gen["state"] == w and gen["Flag_thermal"]]
        emitted = sum(d.gens[g]["EF"] * yearly(d, m.p, g) for g in emitters)
        imports = [k for k, market in enumerate(d.markets) if d.zones[market["Zone"]]["State"] == w]
        emitted += sum(d.markets[k].get("EF", 0) * yearly(d, m.buy, k) for k in imports)
        allowances = m.zero + sum(m.a[g] for g in emitters) + sum(m.a_import[k] for k in imports)
        if d.carbon_policy == 1:
            m.rows.add(emitted <= limit + m.em[w])
        if d.carbon_policy == 2:
            m.rows.add(allowances <= limit)
            m.rows.add(emitted <= allowances + m.em[w])


def production_credits(m, d):
    for g, gen in enumerate(d.gens):
        for h in d.H if "PTC ($/MWh)" in gen else []:
            m.rows.add(m.q[g, h] <= m.p[g, h])
            m.rows.add(m.q[g, h] <= gen["available"][h] * gen["Pmax (MW)"] * gen.get("earning", gen["on"]))


def zones_of(d, policy):
    return [
        i for i, zone in d.zones.items() if zone["State"] in policy.get("State", zone["State"]).split("+")
    ]


def standards(m, d):
    for k, standard in enumerate(d.standards):
        zones, types, earned = zones_of(d, standard), standard["Type"].split("+"), m.short[k]
        for g, gen in enumerate(d.gens):
            if gen["Type"] in types and gen["Zone"] in zones:
                earned += yearly(d, m.p, g)
        for s, it in enumerate(d.stores):
            if it["Type"] in types and it["Zone"] in zones and "inflow" in it:
                net, inflow = (
                    yearly(d, m.dc, s) - yearly(d, m.c, s),
                    sum(d.weight[h] * it["inflow"][h] for h in d.H),
                )
                m.rows.add(net <= it["Discharging efficiency"] * inflow * it["on"])
                earned += net
        m.rows.add(earned >= standard["Share"] * sum(d.weight[h] * d.load[i][h] for i in zones for h in d.H))


def emission_limits(m, d):
    for k, limit in enumerate(d.limits):
        zones = zones_of(d, limit)
        emitted = sum(
            gen["EF"] * yearly(d, m.p, g)
            for g, gen in enumerate(d.gens)
            if gen["Zone"] in zones and gen["Flag_thermal"]
        )
        emitted += sum(
            it.get("EF", 0) * yearly(d, m.buy, n) for n, it in enumerate(d.markets) if it["Zone"] in zones
        )
        m.rows.add(emitted - m.over[k] <= limit["Limit (t)"])


def flexible_demand(m, d):
    for r, dr in enumerate(d.dr):
        gain = {h: m.df[r, h] - dr["Shift_Efficiency"] * m.pb[r, h] for h in d.H}
        for h in d.H:
            m.rows.add(m.df[r, h] <= dr["limit"][h])
            m.rows.add(m.pb[r, h] <= dr["limit"][h])
        for hours in d.H_t:
            for h in hours[1:]:
                m.rows.add(m.b[r, h] == m.b[r, h - 1] + gain[h])
        if d.chronological:
            backlogs = through_the_year(m, d, m.b, m.b_day, r, gain)
            m.rows.add(m.b_day[r, 0] == 0)
            m.rows.add(m.b_day[r, len(d.day_periods)] == 0)
        else:
            backlogs = [(h, m.b[r, h]) for h in d.H]
            for hours in d.H_t:
                m.rows.add(m.b[r, hours[0]] == (0 if d.hope else gain[hours[0]]))
                m.rows.add(m.b[r, hours[-1]] == 0)
        for _, backlog in backlogs:
            m.rows.add(backlog >= 0)
            m.rows.add(backlog <= dr["Max_Defer_Hours"] * max(dr["limit"]))
