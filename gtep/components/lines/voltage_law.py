"""DC power flow: round any loop of lines with a reactance X, the drops in angle X × f add up to zero.

The law is stated on a cycle basis (Hörsch et al., 2018), with no variable for each zone's angle. A candidate
closes a loop of its own, which a big-M opens while it is not built.
"""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gtep.case.case import full_size_mw
from gtep.components.lines.definitions import obeys_law
from gtep.components.lines.network import Network, Route
from gtep.lp.program import Term
from gtep.model.context import Context, Service, per_asset


def add_voltage_law(model: Context, service: Service, flow: np.ndarray) -> None:
    lines, is_decided = model.case.lines, np.isnan(service.fixed_share)
    obeys = obeys_law(lines, service.fixed_share, model.settings.inv_dcs_bin)
    ends = np.column_stack([model.case.zone_numbers(lines[end]) for end in ("from_zone", "to_zone")])
    network = Network(len(model.case.zones), np.flatnonzero(obeys & ~is_decided), ends)
    if network.loops:
        drops, _ = _drops(network.loops, lines["reactance"].to_numpy(float), flow)
        # Σ ±X × f = 0
        names = service.names[[loop[0][0] for loop in network.loops]]
        model.builder.constraints("voltage_law", names, model.hours, terms=[drops], equals=0)
    if (obeys & is_decided).any():
        _add_candidate_law(model, service, flow, network, ends, np.flatnonzero(obeys & is_decided))


def _drops(routes: list[Route], reactance: np.ndarray, flow: np.ndarray) -> tuple[Term, np.ndarray]:
    """Σ ±X × f along each route, over its largest X so that it is in MW; and that X."""
    route = np.repeat(np.arange(len(routes)), [len(lines) for lines in routes])
    line, sign = np.concatenate(routes).T
    largest = np.zeros(len(routes))
    np.maximum.at(largest, route, np.abs(reactance[line]))
    return Term(per_asset(sign * reactance[line] / largest[route]), flow[line], route), largest


def _add_candidate_law(
    model: Context, service: Service, flow: np.ndarray, network: Network, ends: np.ndarray, new: np.ndarray
) -> None:
    """A loop through two islands passes the reference zone of each, whose angle θ is then a variable."""
    builder, lines, island = model.builder, model.case.lines, network.island
    reactance = lines["reactance"].to_numpy(float)
    widest, reference, widest_reference = _angle_limits(
        network, np.abs(reactance) * full_size_mw(lines), ends, new
    )
    crosses = island[ends[new, 0]] != island[ends[new, 1]]
    routes = [
        [(line, 1), *network.route(end, reference[end]), *network.route(reference[start], start)]
        if is_crossing
        else [(line, 1), *network.route(end, start)]
        for line, (start, end), is_crossing in zip(new, ends[new].tolist(), crosses, strict=True)
    ]
    drops, largest = _drops(routes, reactance, flow)
    terms = [drops]
    if crosses.any():
        zones, side = np.unique(reference[ends[new[crosses]]], return_inverse=True)
        typical = np.median(largest[crosses])  # Puts θ in MW too.
        most = per_asset(widest_reference[zones]) / typical
        names = model.case.zones["zone"].iloc[zones]
        angle = builder.variables("island_angle", names, model.hours, lower=-most, upper=most)
        factor = per_asset(typical / largest[crosses])
        terms += [Term(-factor, angle[side[:, 0]], crosses), Term(factor, angle[side[:, 1]], crosses)]

    # |Σ ±X × f − θ of the From_zone's island + θ of the To_zone's| ≤ M × (1 − y)
    big_m, names = per_asset(widest / largest), service.names[new]
    built = service.column[new]
    builder.constraints(
        "voltage_law_max", names, model.hours, terms=[*terms, Term(big_m, built)], upper=big_m
    )
    builder.constraints(
        "voltage_law_min", names, model.hours, terms=[*terms, Term(-big_m, built)], lower=-big_m
    )


def _angle_limits(
    network: Network, span: np.ndarray, ends: np.ndarray, new: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """M for each candidate; and by zone, its island's reference and the largest angle that a reference needs.

    Within an island M is the shortest path (Binato et al., 2001). Between islands any candidates may be the
    ones built, so M bounds the longest path that passes no island twice. Islands left apart can be turned
    until a candidate between them spans no angle, so the bound holds for them too.
    """
    zones, position = np.unique(ends[new], return_inverse=True)
    apart, island = network.widest_angles(span, zones), network.island[zones]
    widest = apart[position[:, 0], position[:, 1]]
    reference, widest_reference = np.zeros(len(network.island), dtype=int), np.zeros(len(network.island))

    crossing = np.flatnonzero(np.isinf(widest))
    sides = island[position[crossing]]
    links = sparse.coo_array((np.ones(len(sides)), tuple(sides.T)), shape=(len(network.island),) * 2)
    group = connected_components(links, directed=False)[1]
    for number in np.unique(group[sides]):
        members = crossing[group[sides[:, 0]] == number]
        ports, port = np.unique(position[members], return_inverse=True)
        islands, first, home = np.unique(island[ports], return_index=True, return_inverse=True)
        # How far a path can run inside an island: from one port, and between any two.
        reach = np.nan_to_num(apart[np.ix_(ports, ports)], posinf=0).max(axis=1)
        width = pd.Series(reach).groupby(home).max().to_numpy()
        corridors = pd.Series(span[new[members]]).groupby(list(np.sort(home[port], axis=1).T)).max()
        longest = width.sum() + corridors.nlargest(len(islands) - 1).sum()
        widest[members] = longest - (width[home] - reach)[port].sum(axis=1)
        reference[zones[ports]] = zones[ports[first]][home]
        widest_reference[zones[ports[first[1:]]]] = longest
    return widest, reference, widest_reference
