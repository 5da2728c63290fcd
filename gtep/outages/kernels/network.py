"""Balancing one hour on a transport network.

Offers are taken stage by stage, and within a stage up to a common level. Zones are first balanced as one. If
the lines cannot carry that, the minimum cut divides them, and each side is balanced again. This is the
decomposition algorithm of Fujishige (1980), and it gives the most even levels that the lines allow.
"""

import numpy as np

from gtep.outages.kernels.compiling import kernel
from gtep.outages.kernels.records import ROUNDING_MW, SHED, SPILL, ZERO

_UNREACHED, _SOURCE = -2, -1


@kernel
def _push(zones: np.ndarray, arcs: np.ndarray, source: int, sink: int) -> bool:
    """Send all that the path to `sink` takes. Returns whether only the sink's need limited that."""
    most_mw, at = zones[source].excess_mw, sink
    while at != source:
        arc = arcs[zones[at].reached_by]
        most_mw, at = min(most_mw, arc.spare_mw), arc.tail
    mw, at = min(most_mw, -zones[sink].excess_mw), sink
    while at != source:
        number = zones[at].reached_by
        arcs[number].spare_mw -= mw
        arcs[number ^ 1].spare_mw += mw
        at = arcs[number].tail
    zones[source].excess_mw -= mw
    zones[sink].excess_mw += mw
    return most_mw - mw > ROUNDING_MW


@kernel
def _sweep(zones: np.ndarray, arcs: np.ndarray, group: int) -> None:
    """Pass excess and need along the tree of the strongest lines, which is all that most hours take."""
    for n in range(len(zones)):
        number = zones[n].tree_arc
        if number < 0:
            break
        arc, back = arcs[number], arcs[number ^ 1]
        tail, head = zones[arc.tail], zones[arc.head]
        if tail.group == group and head.group == group:
            mw = min(max(tail.excess_mw, -back.spare_mw), arc.spare_mw)
            tail.excess_mw -= mw
            head.excess_mw += mw
            arc.spare_mw -= mw
            back.spare_mw += mw


@kernel
def route(zones: np.ndarray, arcs: np.ndarray, group: int) -> tuple[int, bool]:
    """A maximum flow from excess to need within a group, by shortest augmenting paths.

    Returns how many zones are still in need, and whether any excess is cut off from them.
    """
    _sweep(zones, arcs, group)
    in_need, is_cut = 0, False
    for n in range(len(zones)):
        if zones[n].group == group:
            zones[n].is_cut_off, zones[n].reached_by = 0, _UNREACHED
            in_need += zones[n].excess_mw < -ROUNDING_MW
    for source in range(len(zones)):
        own = zones[source]
        while in_need and own.group == group and own.excess_mw > ROUNDING_MW and not own.is_cut_off:
            zones[0].queued, own.reached_by = source, _SOURCE
            done, count, is_open = 0, 1, True
            while is_open and done < count:
                number = zones[zones[done].queued].first_arc
                done += 1
                while is_open and number >= 0:
                    arc = arcs[number]
                    zone = zones[arc.head]
                    is_new = zone.group == group and zone.reached_by == _UNREACHED and not zone.is_cut_off
                    if is_new and arc.spare_mw > ROUNDING_MW:
                        zone.reached_by, zones[count].queued = number, arc.head
                        count += 1
                        if zone.excess_mw < -ROUNDING_MW:
                            is_open = _push(zones, arcs, source, arc.head)
                            in_need -= zone.excess_mw >= -ROUNDING_MW
                            is_open = is_open and in_need > 0
                    number = arc.next
            for n in range(count):
                zone = zones[zones[n].queued]
                zone.reached_by, zone.is_cut_off = _UNREACHED, is_open
            is_cut = is_cut or is_open
    return in_need, is_cut


@kernel
def _level(offers: np.ndarray, count: int, need_mw: float) -> float:
    """Share `need_mw` among the offers that the first `count` of `free` name (Bitran and Hax 1981)."""
    level = 0.0
    while count:
        slope, offset_mw = 0.0, 0.0
        for n in range(count):
            offer = offers[offers[n].free]
            slope += offer.slope
            offset_mw += offer.slope * offer.start
        level, over_mw = (need_mw + offset_mw) / slope, 0.0
        for n in range(count):
            offer = offers[offers[n].free]
            wanted_mw = offer.slope * (level - offer.start)
            offer.mw = min(max(wanted_mw, 0.0), offer.most_mw)
            over_mw += wanted_mw - offer.mw
        if over_mw == 0:
            break
        # The level must rise if more is lost at the upper limits than is gained at the lower, or else fall.
        kept = 0
        for n in range(count):
            offer = offers[offers[n].free]
            if offer.mw == (offer.most_mw if over_mw > 0 else 0.0):
                need_mw -= offer.mw
            else:
                offers[kept].free = offers[n].free
                kept += 1
        count = kept
    return level


@kernel
def _take_offers(zones: np.ndarray, offers: np.ndarray, group: int) -> None:
    """Balance a group as if it were one zone."""
    need_mw = 0.0
    for n in range(len(offers)):
        offer = offers[n]
        if offer.mw > 0 and zones[offer.zone].group == group:
            zones[offer.zone].excess_mw -= offer.mw
            offer.mw = 0.0
    for n in range(len(zones)):
        if zones[n].group == group:
            need_mw -= zones[n].excess_mw

    stage, level, end = SPILL, 0.0, 0
    while need_mw > ROUNDING_MW and stage < SHED:
        stage, count, offered_mw = offers[end].stage, 0, 0.0
        while end < len(offers) and offers[end].stage == stage:
            offer = offers[end]
            if offer.most_mw > 0 and zones[offer.zone].group == group:
                offer.mw, offers[count].free = offer.most_mw, end
                offered_mw += offer.most_mw
                count += 1
            end += 1
        level = _level(offers, count, need_mw) if need_mw < offered_mw else np.inf
        need_mw -= offered_mw

    for n in range(end):
        if zones[offers[n].zone].group == group:
            zones[offers[n].zone].excess_mw += offers[n].mw
    for n in range(len(zones)):
        if zones[n].group == group:
            zones[n].stage, zones[n].level = stage, level


@kernel
def balance(zones: np.ndarray, arcs: np.ndarray, offers: np.ndarray) -> int:
    """Take offers until no zone is in need. All start in group 0. Returns how often a group was balanced."""
    group, groups = ZERO, 1
    while group < groups:
        _take_offers(zones, offers, group)
        in_need, is_cut = route(zones, arcs, group)
        if in_need and is_cut:
            for n in range(len(zones)):
                if zones[n].group == group and zones[n].is_cut_off:
                    zones[n].group = groups
            groups += 1
        else:
            group += 1
    return 2 * groups - 1
