"""Price series in the choice of days."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gtep.periods.periods import modelled_hours
from tests.periods.years import cluster, clusters, days_case


def priced(daily):
    price = np.add.outer(daily, np.arange(24.0)).ravel()
    return replace(days_case([100] * len(daily)), market_price_per_mwh=pd.DataFrame({"PJM": price}))


@pytest.mark.parametrize("feature_mode", ["joint_daily", "planning_features"])
def test_days_that_differ_only_in_price_are_told_apart(feature_mode):
    periods = cluster(priced([-40, 90, -41, 91]), 2, feature_mode=feature_mode)
    assert clusters(periods) == [[0, 2], [1, 3]]


def test_fidelity_gives_the_error_of_the_mean_price():
    fidelity = cluster(priced([10, 20, 60]), 1).fidelity.set_index("series")
    assert fidelity.loc["market price: PJM", "energy_error"] == pytest.approx(-10 / 41.5)


def test_rescaling_keeps_the_mean_and_the_spreads_of_a_price_that_changes_sign():
    case = priced([-30, -20, 20])
    price = modelled_hours(case, cluster(case, 1, rescale_rep_days=1)).market_price_per_mwh["PJM"]
    assert price.tolist() == pytest.approx(np.arange(24) - 10)
