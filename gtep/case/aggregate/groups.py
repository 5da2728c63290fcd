"""Which existing generators belong together, and what is wrong with the settings that say so."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.aggregate.spread import spread_problems
from gtep.case.case import Case
from gtep.case.checks.years_and_futures import horizon_problems
from gtep.case.operating_years.model_costs import with_mean_prices, with_model_costs
from gtep.case.operating_years.slots import slots
from gtep.case.operating_years.tagged_values import TaggedValues
from gtep.case.problems import Problem, counted, shown, some
from gtep.case.read.reading_part import Reading
from gtep.case.tables.extensions import is_given
from gtep.case.vocabulary.headers import plain_name
from gtep.case.vocabulary.spelling import header_key, respell, suggestion
from gtep.components.registry import parts
from gtep.settings import AggregationSettings, Settings

_EFFECT_OF_MIXING = {
    "technology": "takes the Type with the most capacity",
    "is_must_run": "must run in full",
    "is_thermal": "counts toward carbon limits in full",
    "can_retire": "may retire in full",
}


def group_numbers(cases: Sequence[Case], settings: Settings) -> np.ndarray:
    """A number for each generator, shared by those to be merged, rising in order of first appearance.

    `cases` are the operating years. The first has the values to group by.
    """
    case = cases[0]
    keys = [_keyed_groups(case, settings), *_years_in_service(case)]
    keys += [key for one in cases for key in _operating_limits(one.generators, settings)]
    keys += [
        key for one in cases for part in parts(Reading) for key in part.merge_keys(one) if len(set(key)) > 1
    ]
    groups = np.unique(np.nan_to_num(np.column_stack(keys), nan=-1), axis=0, return_inverse=True)[1]
    if settings.aggregation_method == "feature_based" and settings.clustering_target_cluster_size:
        groups = groups * len(groups) + _clusters_within(groups, _features(case, settings), settings)
    return pd.factorize(groups)[0]


def grouping_columns(case: Case, settings: AggregationSettings) -> dict[str, pd.Series]:
    """The values of each grouping key that gendata has, for every generator."""
    columns = {key: _column(case, key) for key in settings.grouping_keys}
    return {key: values for key, values in columns.items() if values is not None}


def aggregation_problems(case: Case, settings: Settings) -> list[Problem]:
    """What is wrong with the grouping, and the groups whose units differ widely in some year or future."""
    problems = grouping_problems(case, settings)
    if not settings.resource_aggregation or case.generators.empty:
        return problems
    if any(problem.severity == "error" for problem in [*problems, *horizon_problems(case, settings)]):
        return problems
    values, tagged = TaggedValues(case), set(case.tagged_values["future"])
    labels = {(slot.year, slot.future if slot.future in tagged else ""): None for slot in slots(case)[0]}
    cases, rate = [values.case_in(*label) for label in labels], settings.discount_rate
    groups = group_numbers([with_model_costs(one, rate) for one in cases], settings)
    return problems + spread_problems([with_model_costs(with_mean_prices(c), rate) for c in cases], groups)


def grouping_problems(case: Case, settings: AggregationSettings) -> list[Problem]:
    """Keys that cannot be used, and merges that would change what a unit is."""
    existing = case.generators[~case.generators["is_candidate"].astype(bool)]
    if not settings.resource_aggregation or existing.empty:
        return []
    problems = []
    headers = [column.header for column in schema.GENERATORS.columns] + list(case.generator_extras)[1:]
    for key in settings.grouping_keys:
        if _column(case, key) is None:
            message = (
                f"gendata has no column {shown(key)}.{suggestion(key, headers)} Add it, or drop the key."
            )
            problems.append(Problem("error", message, "grouping_keys"))
    if "zone" not in (plain_name("generators", key) for key in settings.grouping_keys):
        message = "Zone is not listed, but units of different zones stay apart, as merging would move them."
        problems.append(Problem("warning", message, "grouping_keys"))
    if settings.aggregation_method == "feature_based":
        for header in settings.clustering_feature_columns:
            values = _column(case, header)
            if values is not None and values.dtype.kind not in "biuf":
                message = f"the column {shown(header)} of gendata holds text. List columns of numbers only."
                problems.append(Problem("error", message, "clustering_feature_columns"))

    known = set(case.generators["technology"])
    for setting in ("aggregate_technologies", "keep_separate_technologies"):
        for name in respell(getattr(settings, setting), known):
            if name not in known:
                message = f"no generator has the Type {shown(name)}.{suggestion(name, known)}"
                problems.append(Problem("warning", message, setting))

    by_group = existing.groupby(_keyed_groups(case, settings)[existing.index])
    for column, effect in _EFFECT_OF_MIXING.items():
        mixed = by_group["name"].first()[by_group[column].nunique() > 1]
        if len(mixed):
            header = schema.GENERATORS.column(column).header
            message = (
                f"units that differ in {header} share {counted(len(mixed), 'group')} (with {some(mixed)}). "
                f"A resource merged from such units {effect}. Add {header} to keep them apart."
            )
            problems.append(Problem("warning", message, "grouping_keys"))
    return problems


def _column(case: Case, header: str) -> pd.Series | None:
    """A column of gendata by any spelling of its header, with a row for every generator."""
    extras = case.generator_extras.drop_duplicates("name").set_index("name")
    for name, values in extras.items():
        if header_key(str(name)) == header_key(header):
            return values.reindex(case.generators["name"]).reset_index(drop=True)
    name = plain_name("generators", header)
    if not name:
        return None
    is_extension = schema.CASE_COLUMNS["generators"][name].is_extension
    is_absent = (
        is_extension and not (is_given(case.generators, name) & ~case.generators["is_candidate"]).any()
    )
    return None if is_absent else case.generators[name]


def _keyed_groups(case: Case, settings: AggregationSettings) -> np.ndarray:
    units = case.generators
    technology, known = units["technology"], set(units["technology"])
    stays_apart = units["is_candidate"] | technology.isin(respell(settings.keep_separate_technologies, known))
    if settings.aggregate_technologies:
        stays_apart |= ~technology.isin(respell(settings.aggregate_technologies, known))
    keys = [units["zone"], *grouping_columns(case, settings).values()]
    groups = units.groupby(keys, sort=False, dropna=False).ngroup().to_numpy()
    return np.where(stays_apart, len(units) + np.arange(len(units)), groups)


def _years_in_service(case: Case) -> list[np.ndarray]:
    first, retirement = (
        case.generators["first_year"].to_numpy(),
        case.generators["retirement_year"].to_numpy(),
    )
    return [side for year in case.planning_years["year"] for side in (year < first, year >= retirement)]


def _operating_limits(units: pd.DataFrame, settings: Settings) -> list[np.ndarray]:
    """What merged units must share, since a mean of it would describe none of them."""
    limits = [units["max_capacity_factor"], units["capture_share"]]
    if settings.ramping:
        limits += [units["ramp_up_share"], units["ramp_down_share"]]
    if settings.commitment:
        names = ("is_committed", "min_up_hours", "min_down_hours", "start_cost_per_mw")
        limits += [units[name].astype(float).where(units["is_committed"]) for name in names]
        # To the nearest tenth, or no two real units would merge. One with no minimum is not committed at all.
        share = (units["min_output_mw"] / units["capacity_mw"]).where(units["is_committed"])
        limits.append(share.round(1).where(share != 0, -1))
    return [limit.to_numpy(float) for limit in limits if limit.notna().any()]


def _features(case: Case, settings: AggregationSettings) -> np.ndarray:
    """The clustering columns, by unit and column."""
    columns = []
    for header in settings.clustering_feature_columns:
        values = _column(case, header)
        if values is None:
            continue
        if plain_name("generators", header) == "availability_factor":
            # The model uses a unit's profile in place of its AF.
            values = case.generators["profile"].map(case.profiles.mean()).astype(float).fillna(values)
        columns.append(values.to_numpy(float))
    return np.array(columns).reshape(len(columns), len(case.generators)).T


def _clusters_within(groups: np.ndarray, features: np.ndarray, settings: AggregationSettings) -> np.ndarray:
    """Split each group by Ward's method, which needs no random start."""
    from scipy.cluster import hierarchy

    clusters = np.zeros(len(groups), dtype=int)
    for members in pd.Series(groups).groupby(groups).indices.values():
        wanted = math.ceil(len(members) / settings.clustering_target_cluster_size)
        wanted = min(wanted, settings.clustering_max_clusters_per_group or wanted)
        if wanted == 1:
            continue
        points = features[members]
        points = points[:, np.fmax.reduce(points) > np.fmin.reduce(points)]
        if points.size:
            points = np.nan_to_num(points - np.nanmean(points, axis=0))
            if settings.normalize_clustering_features:
                points /= points.std(axis=0)
            wanted = min(wanted, len(np.unique(points, axis=0)))
            tree = hierarchy.ward(points)
            # Cutting by the order of the merges gives the wanted number even where their heights tie.
            order = np.arange(len(tree), dtype=float)
            clusters[members] = hierarchy.fcluster(tree, wanted, "maxclust_monocrit", monocrit=order) - 1
    return clusters
