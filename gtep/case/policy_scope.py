"""What a policy's row covers: some Types, in some states."""

import numpy as np
import pandas as pd

from gtep.case.vocabulary.joined import is_named


def known_types(generators: pd.DataFrame, storage: pd.DataFrame) -> set[str]:
    """The Types of these generators and storage units."""
    return {*generators["technology"].unique(), *storage["technology"].unique()}


def covered_zones(policies: pd.DataFrame, zones: pd.DataFrame) -> np.ndarray:
    """By row and zone. A row with no State covers them all."""
    is_everywhere = (policies["state"] == "").to_numpy(bool)[:, None]
    return is_named(policies["state"], zones["state"], set(zones["state"])) | is_everywhere


def covered_assets(policies: pd.DataFrame, zones: pd.DataFrame, assets: pd.DataFrame) -> np.ndarray:
    """By row and asset, whether the asset is in the row's states."""
    return covered_zones(policies, zones)[:, pd.Index(zones["zone"]).get_indexer(assets["zone"])]
