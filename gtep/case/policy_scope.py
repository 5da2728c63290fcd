"""What a policy's row covers: some Types, in some states."""

import numpy as np
import pandas as pd

from gtep.case.vocabulary.joined import is_named


def known_types(generators: pd.DataFrame, storage: pd.DataFrame) -> set[str]:
    """The Types of these generators and storage units."""
    return {*generators["technology"].unique(), *storage["technology"].unique()}


def covered_zones(policies: pd.DataFrame, zones: pd.DataFrame) -> np.ndarray:
    """By row and zone. A row with no State covers them all."""
    return _covers(policies, zones["state"], zones)


def covered_assets(policies: pd.DataFrame, zones: pd.DataFrame, assets: pd.DataFrame) -> np.ndarray:
    """By row and asset, whether the asset is in the row's states."""
    return _covers(policies, assets["zone"].map(dict(zip(zones["zone"], zones["state"], strict=True))), zones)


def _covers(policies: pd.DataFrame, states: pd.Series, zones: pd.DataFrame) -> np.ndarray:
    is_everywhere = (policies["state"] == "").to_numpy(bool)[:, None]
    return is_named(policies["state"], states, set(zones["state"])) | is_everywhere
