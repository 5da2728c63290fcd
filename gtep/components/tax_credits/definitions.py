"""Which vintages earn which credit. Arrays run over assets, then over the planning years so far."""

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.components.tax_credits.schema import DEFAULT_PTC_YEARS
from gtep.model.context import per_asset
from gtep.model.vintages import Pathway

CREDITED_TABLES = ("generators", "storage")


def itc_shares(table: str, case: Case, pathway: Pathway) -> np.ndarray:
    """The share of each vintage's investment that is credited: the ITC of its own year."""
    tables = [getattr(own, table) for own in (*(each.case for each in pathway.earlier), case)]
    shares = np.column_stack([assets["itc_share"].fillna(0).to_numpy(float) for assets in tables])
    return shares * _qualifies(tables[-1], pathway)


def earns_ptc(generators: pd.DataFrame, pathway: Pathway) -> np.ndarray:
    """Whether each vintage, if it is in service, earns the PTC in the modelled year."""
    age = (pathway.year or 0) - _years(pathway)
    is_young = age < per_asset(generators["ptc_years"].fillna(DEFAULT_PTC_YEARS))
    return is_young & _qualifies(generators, pathway) & (per_asset(generators["ptc_per_mwh"]) > 0)


def _years(pathway: Pathway) -> np.ndarray:
    return np.array([year or 0 for year in (*(each.year for each in pathway.earlier), pathway.year)])


def _qualifies(assets: pd.DataFrame, pathway: Pathway) -> np.ndarray:
    is_too_late = _years(pathway) > per_asset(assets["last_credit_year"])
    return assets["is_candidate"].to_numpy(bool)[:, None] & ~is_too_late
