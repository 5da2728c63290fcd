"""A system and its plan as the kernels take them, and that with capacity added."""

from heapq import heappop, heappush

import numpy as np
from scipy.sparse import csr_array

from gtep.outages.kernels.records import ARC, HOURS, SHORT_MW, ZONE, Grid
from gtep.outages.system import DEFERRAL, GENERATOR, LINE, STORAGE, Rows, System

STORE_SIZES = ("power_mw", "charge_mw", "energy_mwh", "inflow_factor")
"""In the order of the adjoint's savings"""
NEW_UNIT = 2**32
"""The number of a row's unit that no plan has in service"""
_PROBE_MW = 1e-5
_UNLIMITED_MW = 1e9


def make_grid(system: System) -> Grid:
    return _grid(system, with_probes=False)[0]


def grid_with_probes(system: System) -> tuple[Grid, dict[str, np.ndarray]]:
    """With every line, built or not, and a tiny store of each row, whose savings are that row's derivatives.

    Also returns, for storage and deferrals, which store is each row's probe. -1 if it can give nothing.
    """
    return _grid(system, with_probes=True)


def stores_per_mw(system: System, kind: str) -> np.ndarray:
    """Each row's STORE for one MW, in the proportions in which it is built or else may be."""
    rows, mw = system.rows[kind], system.in_service_mw(kind)
    stores, is_built = rows.stores.copy(), mw > SHORT_MW
    apart = {"energy_mwh": "storage_energy", "charge_mw": "storage_charge"} if kind == STORAGE else {}
    for size in STORE_SIZES:
        stores[size] *= np.where(is_built, system.shares[apart.get(size, kind)], 1) * rows.chains["amount"]
        stores[size] /= np.where(is_built, mw, np.maximum(rows.full_mw, SHORT_MW))
    return stores


def with_units(grid: Grid, units: np.ndarray) -> Grid:
    """With more units of generators."""
    margin_mw = grid.margin_mw + _output_mw(units, grid.series, len(grid.zones))
    return _with_margin(grid, margin_mw)._replace(units=np.concatenate([grid.units, units]))


def load_shares(grid: Grid) -> np.ndarray:
    load_mwh = np.maximum(grid.load_mw.sum(axis=0), SHORT_MW)
    return load_mwh / load_mwh.sum()


def with_firm(grid: Grid, firm_mw: float) -> Grid:
    """With supply that never fails and reaches any zone or, if negative, with flat load shared by load."""
    count = len(grid.zones)
    if firm_mw <= 0 or count == 1:
        return _with_margin(grid, grid.margin_mw + firm_mw * load_shares(grid)) if firm_mw else grid

    # It stands in a zone of its own, with a one-way line to each of the others.
    units, lines, everywhere = grid.units.copy(), grid.arcs[::2], np.arange(count)
    slot = grid.units["slot"]
    units["slot"] += (slot >= count) + count * (slot >= count + len(lines))
    zones, arcs = network(
        np.append(grid.zones["top_up_mw"], 0),
        np.append(lines["tail"], np.full(count, count)),
        np.append(lines["head"], everywhere),
        np.vstack([grid.arcs["rating_mw"].reshape(-1, 2), np.tile([firm_mw, 0], (count, 1))]),
    )

    def widened(by_zone: np.ndarray, mw: float) -> np.ndarray:
        return np.hstack([by_zone, np.full((len(by_zone), 1), float(mw))])

    return grid._replace(
        margin_mw=widened(grid.margin_mw, firm_mw),
        least_margin_mw=widened(grid.least_margin_mw, firm_mw),
        load_mw=widened(grid.load_mw, 0),
        units=units,
        zones=zones,
        arcs=arcs,
    )


def _grid(system: System, with_probes: bool) -> tuple[Grid, dict[str, np.ndarray]]:
    generators, lines, count = system.rows[GENERATOR], system.rows[LINE], len(system.zones)
    whole_rows = generators.chains.copy()
    whole_rows["amount"] *= system.in_service_mw(GENERATOR)
    margin_mw = system.scheduled_mw - system.load_mw + _output_mw(whole_rows, system.series, count)
    row, mw, chains = _units_in_service(generators, system.in_service_mw(GENERATOR))
    chains["amount"] *= mw
    units = [chains[generators.units.is_sampled[row] & (chains["amount"] > 0)]]

    share = system.shares[LINE] * lines.chains["amount"]
    is_listed = (share * lines.full_mw > SHORT_MW) | with_probes
    ends = np.column_stack([system.zones.get_indexer(lines.assets[end]) for end in ("from_zone", "to_zone")])
    # Parallel lines that never fail act as one.
    apart = np.where(lines.units.is_sampled | with_probes, np.arange(len(ends)), -1)
    listed, link = np.unique(np.column_stack([apart, ends])[is_listed], axis=0, return_inverse=True)
    ratings_mw, chains = np.zeros((len(listed), 2)), lines.chains[is_listed]
    own_mw = lines.assets[["forward_mw", "reverse_mw"]].to_numpy(float) * share[:, None]
    np.add.at(ratings_mw, link.ravel(), own_mw[is_listed])
    chains["slot"] = count + link.ravel()
    units.append(chains[lines.units.is_sampled[is_listed]])

    stores, probes = list[np.ndarray](), {}
    for kind in (STORAGE, DEFERRAL):
        rows, per_mw, before = system.rows[kind], stores_per_mw(system, kind), sum(map(len, stores))
        is_useful = (per_mw["power_mw"] > 0) & (rows.full_mw > SHORT_MW)
        row, mw, chains = _units_in_service(rows, system.in_service_mw(kind) * is_useful)
        if with_probes:
            probes[kind] = np.where(is_useful, before + len(row) + is_useful.cumsum() - 1, -1)
            row, mw = np.append(row, np.flatnonzero(is_useful)), np.append(mw, [_PROBE_MW] * is_useful.sum())
            new = rows.chains[is_useful]
            new["stream"] += NEW_UNIT
            chains = np.concatenate([chains, new])
        stores.append(per_mw[row])
        for size in STORE_SIZES:
            stores[-1][size] *= mw
        chains["slot"] = count + len(listed) + before + np.arange(len(row))
        units.append(chains[rows.units.is_sampled[row]])

    all_stores = np.concatenate(stores)
    top_up_mw = (1 - all_stores["kept"]) * all_stores["energy_mwh"] / all_stores["round_trip"]
    top_up_mw[top_up_mw > all_stores["charge_mw"]] = _UNLIMITED_MW  # No surplus keeps such a store full.
    zones, arcs = network(
        np.bincount(all_stores["zone"], top_up_mw, count),
        listed[:, 1],
        listed[:, 2],
        ratings_mw,
    )
    arrays = system.load_mw, system.series, system.hazards, np.concatenate(units), all_stores, zones, arcs
    return _with_margin(Grid(margin_mw, margin_mw, *arrays), margin_mw), probes


def _units_in_service(rows: Rows, in_service_mw: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The row, MW and chain of each unit. A row that never fails is one unit."""
    whole, rest_mw = rows.units.split(in_service_mw)
    whole, rest_mw = whole * rows.units.is_sampled, np.where(rows.units.is_sampled, rest_mw, in_service_mw)
    counts = whole + (rest_mw > SHORT_MW)
    row = np.repeat(np.arange(len(counts)), counts)
    number = np.arange(len(row)) - (counts.cumsum() - counts)[row]
    chains = rows.chains[row]
    chains["stream"] += number
    return row, np.where(number < whole[row], rows.units.size_mw[row], rest_mw[row]), chains


def _output_mw(units: np.ndarray, series: np.ndarray, zone_count: int) -> np.ndarray:
    """By hour and zone, when all are up."""
    weights = csr_array((units["amount"], (units["slot"], units["shape"])), shape=(zone_count, len(series)))
    return (weights @ series).T


def _with_margin(grid: Grid, margin_mw: np.ndarray) -> Grid:
    margin_mw = np.ascontiguousarray(margin_mw)
    least_mw = margin_mw.reshape(-1, HOURS, margin_mw.shape[1]).min(axis=1)
    return grid._replace(margin_mw=margin_mw, least_margin_mw=least_mw)


def network(
    top_up_mw: np.ndarray, start: np.ndarray, end: np.ndarray, ratings_mw: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The ZONE and ARC records of lines with a forward and a reverse rating."""
    zones, arcs = np.zeros(len(top_up_mw), ZONE), np.zeros(2 * len(start), ARC)
    zones["top_up_mw"], zones["first_arc"] = top_up_mw, -1
    arcs["tail"], arcs["head"] = np.column_stack([start, end]).ravel(), np.column_stack([end, start]).ravel()
    arcs["rating_mw"] = ratings_mw.ravel()
    first, following = zones["first_arc"], arcs["next"]
    for number, tail in enumerate(arcs["tail"].tolist()):
        following[number], first[tail] = first[tail], number
    tree = _strongest_tree(len(zones), arcs)
    zones["tree_arc"] = tree[::-1] + [-1] * (len(zones) - len(tree))
    return zones, arcs


def _strongest_tree(zone_count: int, arcs: np.ndarray) -> list[int]:
    """By Prim's algorithm: the arc toward the root from each zone, as it joins. Each island has a root."""
    weaker_mw, tails = arcs["rating_mw"].reshape(-1, 2).min(axis=1).tolist(), arcs["tail"].tolist()
    arriving, tree, joined = [list[int]() for _ in range(zone_count)], [], set()
    for number, head in enumerate(arcs["head"].tolist()):
        arriving[head].append(number)
    waiting = [(np.inf, -1, root) for root in range(zone_count)]
    while waiting:
        _, number, zone = heappop(waiting)
        if zone not in joined:
            joined.add(zone)
            tree += [number] * (number >= 0)
            for arc in arriving[zone]:
                heappush(waiting, (-weaker_mw[arc // 2], arc, tails[arc]))
    return tree
