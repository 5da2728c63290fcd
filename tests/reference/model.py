"""HOPE's blocks C1 to C10, one scalar constraint at a time, in HOPE's symbols.

Nothing is merged or left out for speed: every unit has its own reserve, credits and allowances, and
chronological linkage has a limit for every hour of every real day.
"""

import pyomo.environ as pyo

from tests.reference.inputs import FOM, read


def optimum(tables, settings, day_periods=None, period_days=None):
    """The least yearly cost, or None if there is no feasible plan."""
    d = read(tables, settings, day_periods, period_days)
    m = constrained(d)
    return minimum(m, cost(m, d))


def least_shortfall_and_cost(tables, settings):
    """The least penalty for missed policies, and the least other cost of a plan that pays no more."""
    d = read(tables, settings | {"PT_RPS": 0, "PT_emis": 0}, None, None)
    m, unit = constrained(d), min(settings["PT_RPS"], settings["PT_emis"])
    missed = sum(settings["PT_RPS"] / unit * m.pt[w] + settings["PT_emis"] / unit * m.em[w] for w in d.states)
    least = minimum(m, missed)
    for by_state in (m.pt, m.em):
        m.rows.add(sum(by_state.values()) <= sum(part.value or 0 for part in by_state.values()) * (1 + 1e-9))
    return least * unit, minimum(m, cost(m, d))


def constrained(d):
    m = variables(d)
    for block in (budgets, balance, lines, generators, storage, adequacy, spin, rps, carbon, flexible_demand):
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
    m.f = pyo.Var(L, d.H)
    for name, indices in {
        "p": (G, d.H),
        "r_g": (G, d.H),
        "p_ls": (list(d.zones), d.H),
        "f_abs": (L, d.H),
        "c": (S, d.H),
        "dc": (S, d.H),
        "r_s": (S, d.H),
        "df": (R, d.H),
        "pb": (R, d.H),
        "pw": (G,),
        "pwe": (G, d.states),
        "pt": (d.states,),
        "a": (G,),
        "em": (d.states,),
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


def yearly(d, variable, index):
    return sum(d.weight[h] * variable[index, h] for h in d.H)


def investments(d):
    return (
        sum(g["Cost ($/MW/yr)"] * g["Pmax (MW)"] * g["on"] for g in d.gens if g["new"]),
        sum(k["Cost (M$)"] * 1e6 * k["on"] for k in d.lines if k["new"]),
        sum(s["Cost ($/MW/yr)"] * s["Max Power (MW)"] * s["on"] for s in d.stores if s["new"]),
    )


def cost(m, d):
    total = sum(investments(d))
    for g, gen in enumerate(d.gens):
        total += gen.get(FOM, 0) * gen["Pmax (MW)"] * gen["on"] + gen["Cost ($/MWh)"] * yearly(d, m.p, g)
    for s, store in enumerate(d.stores):
        total += store.get(FOM, 0) * store["Max Power (MW)"] * store["on"]
        total += store["Cost ($/MWh)"] * (yearly(d, m.c, s) + yearly(d, m.dc, s))
    for r, dr in enumerate(d.dr):
        total += dr["Cost ($/MW)"] * (yearly(d, m.df, r) + yearly(d, m.pb, r))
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
            shift = sum(m.pb[r, h] - m.df[r, h] for r, dr in enumerate(d.dr) if dr["Zone"] == i)
            m.rows.add(supply == d.load[i][h] + shift - m.p_ls[i, h])
            m.rows.add(m.p_ls[i, h] <= d.load[i][h])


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
        for h in d.H:
            available = gen["Pmax (MW)"] * gen["available"][h] * gen["on"]
            m.rows.add(m.p[g, h] + m.r_g[g, h] <= available)
            if gen["Flag_mustrun"]:
                m.rows.add(m.p[g, h] == available)
            elif d.hope:
                m.rows.add(m.p[g, h] + m.r_g[g, h] >= gen["Pmin (MW)"] * gen["on"])
            else:
                m.rows.add(m.p[g, h] >= gen["Pmin (MW)"] * gen["on"])


def storage(m, d):
    for s, store in enumerate(d.stores):
        power, energy = store["Max Power (MW)"] * store["on"], store["Capacity (MWh)"] * store["on"]
        gain = {
            h: store["Charging efficiency"] * m.c[s, h] - m.dc[s, h] / store["Discharging efficiency"]
            for h in d.H
        }
        for h in d.H:
            m.rows.add(m.c[s, h] <= store["Charging Rate"] * power)
            m.rows.add(m.dc[s, h] + m.r_s[s, h] <= store["Discharging Rate"] * power)
        for hours in d.H_t:
            for h in hours[1:]:
                m.rows.add(m.soc[s, h] == m.soc[s, h - 1] + gain[h])

        if d.chronological:
            levels = through_the_year(m, d, m.soc, m.soc_day, s, gain)
            m.rows.add(m.soc_day[s, 0] == m.soc_day[s, len(d.day_periods)])
        else:
            levels = [(h, m.soc[s, h]) for h in d.H]
            if not d.representative:
                m.rows.add(m.soc[s, 0] == m.soc[s, d.H[-1]] + gain[0])
            elif store["Capacity (MWh)"] / store["Max Power (MW)"] >= d.storage_ld_duration_hours:
                link_periods(m, d, s, gain)
            else:
                anchor = d.alpha_storage_anchor * energy
                for hours in d.H_t:
                    m.rows.add(m.soc[s, hours[0]] == (anchor if d.hope else anchor + gain[hours[0]]))
                    m.rows.add(m.soc[s, hours[-1]] == anchor)
        for h, level in levels:
            m.rows.add(level <= energy)
            m.rows.add(level >= 0)
            m.rows.add(level >= d.delta_spin * m.r_s[s, h])


def link_periods(m, d, s, gain):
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
        m.rows.add(m.soc[s, hours[0]] == start[t] + gain[hours[0]])


def through_the_year(m, d, change, day_start, index, gain):
    """Kotzur et al. (2018): (modelled hour, true level) for every hour of every real day."""
    for hours in d.H_t:
        m.rows.add(change[index, hours[0]] == gain[hours[0]])
    levels = []
    for day, t in enumerate(d.day_periods):
        m.rows.add(day_start[index, day + 1] == day_start[index, day] + change[index, d.H_t[t][-1]])
        levels += [(h, day_start[index, day] + change[index, h]) for h in d.H_t[t]]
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
    for w in d.states:
        credits = sum(m.pw[g] - exports[g] for g, state in eligible.items() if state == w)
        credits += sum(m.pwe[g, w] for g, state in eligible.items() if (state, w) in trades)
        zones = [i for i, zone in d.zones.items() if zone["State"] == w]
        load = sum(d.weight[h] * d.load[i][h] for i in zones for h in d.H)
        lost = 0
        if d.rps_net_of_losses and (d.rps.get(w, 0) > 0 or any(seller == w for seller, _ in trades)):
            lost += sum(
                yearly(d, m.c, s) - yearly(d, m.dc, s) for s, it in enumerate(d.stores) if it["Zone"] in zones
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
        allowances = m.zero + sum(m.a[g] for g in emitters)
        if d.carbon_policy == 1:
            m.rows.add(emitted <= limit + m.em[w])
        if d.carbon_policy == 2:
            m.rows.add(allowances <= limit)
            m.rows.add(emitted <= allowances + m.em[w])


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
