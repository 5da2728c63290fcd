"""The hourly step against linear programs, on random states."""

import numpy as np
import pytest
from scipy.optimize import linprog

from gtep.outages.grid import network
from gtep.outages.kernels.hour import close_hour, dispatch
from gtep.outages.kernels.records import STORE, Grid, make_work


class State:
    def __init__(self, rng):
        zones, lines, count = rng.integers(1, 9), rng.integers(0, 14), rng.integers(0, 9)

        def draw(low, high, size):  # Whole numbers make ties.
            return rng.uniform(low, high, size).round(rng.choice([0, 9]))

        ends = rng.integers(0, zones, (2, lines))
        self.ends = ends[:, ends[0] != ends[1]]
        self.ratings_mw = draw(0, 30, (self.ends.shape[1], 2))
        self.margin_mw, self.load_mw = draw(-40, 35, zones), draw(40, 200, zones)
        self.line_is_up, self.store_is_up = rng.random(len(self.ratings_mw)) < 0.8, rng.random(count) < 0.9
        self.stores = stores = np.zeros(count, STORE)
        stores["zone"], stores["kept"] = rng.integers(0, zones, count), 1
        stores["is_deferral"] = np.sort(rng.random(count) < 0.3)
        stores["power_mw"], stores["charge_mw"] = draw(2, 20, count), draw(0, 20, count)
        stores["energy_mwh"], stores["round_trip"] = draw(5, 60, count), rng.choice([0.5, 0.9, 1], count)
        stores["level_mwh"] = stores["energy_mwh"] * rng.uniform(-0.2, 1.2, count).clip(0, 1)
        room_mw = (stores["energy_mwh"] - stores["level_mwh"]) / stores["round_trip"]
        self.most_charge_mw = np.minimum(stores["charge_mw"], room_mw) * self.store_is_up
        self.most_discharge_mw = np.minimum(stores["power_mw"], stores["level_mwh"]) * self.store_is_up

    def dispatched(self):
        """Charge, discharge, lost load and closing levels."""
        zones, arcs = network(np.zeros(len(self.load_mw)), *self.ends, self.ratings_mw)
        hourly, series, count = np.tile(self.load_mw, (24, 1)), np.ones((1, 24)), len(self.stores)
        work = make_work(Grid(hourly, hourly, hourly, series, series, (), self.stores, zones, arcs))
        state = np.concatenate([self.margin_mw, self.line_is_up, self.store_is_up])
        dispatch(0, state, hourly, series, work.stores, work.zones, work.arcs, work.offers)
        close_hour(work.stores, work.offers)
        forgone, discharge, shed = np.split(work.offers["mw"], [count, 2 * count])
        return self.most_charge_mw - forgone[::-1], discharge, shed, work.stores["level_mwh"]

    def least(self, costs, low, high):
        """Over charge, discharge and lost load. Surplus is spilt for nothing."""
        identity = np.eye(len(self.load_mw))
        at, flow = identity[:, self.stores["zone"]], identity[:, self.ends[1]] - identity[:, self.ends[0]]
        limits_mw = self.ratings_mw * self.line_is_up[:, None]
        bounds = [*zip(low, high, strict=True), *((-back, forth) for forth, back in limits_mw)]
        cost = np.append(costs, np.zeros(len(limits_mw)))
        found = linprog(cost, -np.hstack([-at, at, identity, flow]), self.margin_mw, bounds=bounds)
        assert found.status == 0
        return found.fun


@pytest.mark.sampled(every=4)
@pytest.mark.parametrize("seed", range(16))
def test_an_hour_is_what_linear_programs_make_of_it(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        state = State(rng)
        charge, discharge, shed, level_mwh = state.dispatched()
        stores, taken = state.stores, np.concatenate([charge, discharge, shed])
        assert level_mwh == pytest.approx(stores["level_mwh"] + charge * stores["round_trip"] - discharge)
        state.least(0 * taken, taken - 1e-7, taken + 1e-7)  # The lines can carry it.

        # It serves all that can be served, and storage gives only what generators cannot.
        only_shed = np.append(np.zeros(2 * len(stores)), np.ones(len(shed)))
        most = np.concatenate([state.most_charge_mw, state.most_discharge_mw, state.load_mw])
        assert shed.sum() == pytest.approx(state.least(only_shed, 0 * most, most), abs=1e-6)
        assert shed.sum() + discharge.sum() == pytest.approx(
            state.least(only_shed, 0 * most, most * only_shed), abs=1e-6
        )

        # No zone exports while it sheds, and no exchange would even out durations or shares of lost load.
        own_mw = state.margin_mw + np.bincount(stores["zone"], state.most_discharge_mw, len(shed))
        most[2 * len(stores) :] = np.maximum(-own_mw, 0)
        assert (taken <= most + 1e-7).all() and (taken >= -1e-7).all()
        hours, later = level_mwh / stores["power_mw"], 100 * stores["is_deferral"]
        costs = np.concatenate([hours + later - 200, 300 + later - hours, 500 + shed / state.load_mw])
        assert costs @ taken == pytest.approx(state.least(costs, 0 * most, most), abs=1e-4)
