"""Every setting, declared once under the name that HOPE or gtep gives it, and grouped by its readers."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from gtep.reliability_target import ReliabilityTarget, target_in

Switch = Literal[0, 1]
Mode = Literal[0, 1, 2]
Amount = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Target = Annotated[str, AfterValidator(lambda text: str(ReliabilityTarget.parse(text)))]
MOST_OUTAGE_SAMPLES = 1_000_000

PlanningFeature = Literal[
    "zonal_load",
    "zonal_net_load",
    "zonal_wind_cf",
    "zonal_solar_cf",
    "system_load",
    "system_net_load",
    "zonal_ramp",
    "system_ramp",
    "ni",
]
ExtremeDayMetric = Literal["peak_load", "peak_net_load", "min_wind", "min_solar", "max_ramp"]


class _Group(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)


class AggregationSettings(_Group):
    """Merging existing generators."""

    resource_aggregation: Switch = 0
    """1 merges existing generators that agree on `grouping_keys`."""
    grouping_keys: tuple[str, ...] = ("Zone", "Type", "Flag_RET", "Flag_mustrun", "Flag_VRE", "Flag_thermal")
    """Columns of gendata on which merged units agree."""
    aggregation_method: Literal["basic", "feature_based"] = "basic"
    """`feature_based` splits each group further by clustering."""
    clustering_feature_columns: tuple[str, ...] = (
        "Cost ($/MWh)",
        "FOR",
        "CC",
        "AF",
        "RU",
        "RD",
        "Pmax (MW)",
        "Pmin (MW)",
    )
    """Columns of gendata to cluster on. Absent ones are skipped."""
    clustering_target_cluster_size: int = Field(4, ge=0)
    """Units wanted in each cluster. 0 leaves groups whole."""
    clustering_max_clusters_per_group: int = Field(4, ge=0)
    """Most clusters in a group. 0 sets no limit."""
    normalize_clustering_features: Switch = 1
    """1 puts the clustering columns on one scale."""
    aggregate_technologies: tuple[str, ...] = ()
    """Merge these types only. Empty means all."""
    keep_separate_technologies: tuple[str, ...] = ()
    """Never merge these types."""
    write_aggregation_audit: Switch = 1
    """1 writes the mapping and summary CSV files."""


class PeriodSettings(_Group):
    """Choosing the modelled hours."""

    endogenous_rep_day: Switch = 0
    """1 clusters the year into representative days."""
    external_rep_day: Switch = 0
    """1 takes the series as given periods, weighted by rep_period_weights."""
    time_periods: dict[int, tuple[int, int, int, int]] = Field(
        default={1: (3, 20, 6, 20), 2: (6, 21, 9, 21), 3: (9, 22, 12, 20), 4: (12, 21, 3, 19)}
    )
    """Seasons as `id: [month, day, month, day]`, covering each day once."""
    representative_days_per_period: int = Field(4, ge=1)
    """Clusters in each season."""
    clustering_method: Literal["kmedoids", "kmeans", "hierarchical"] = "kmedoids"
    """`kmeans` gives mean days; the others give real days."""
    feature_mode: Literal["joint_daily", "planning_features"] = "planning_features"
    """Compare days by their raw series, or by `planning_feature_set`."""
    planning_feature_set: tuple[PlanningFeature, ...] = (
        "zonal_load",
        "zonal_net_load",
        "zonal_wind_cf",
        "zonal_solar_cf",
        "system_net_load",
        "system_ramp",
    )
    """Hourly signals that describe a day."""
    include_load: Switch = 1
    """`joint_daily` compares load."""
    include_af: Switch = 1
    """`joint_daily` compares availability."""
    include_dr: Switch = 1
    """`joint_daily` compares demand response."""
    normalize_features: Switch = 1
    """1 puts the features on one scale."""
    add_extreme_days: Switch = 0
    """1 adds each season's extreme days, with weight 1."""
    extreme_day_metrics: tuple[ExtremeDayMetric, ...] = ("peak_load", "peak_net_load", "max_ramp")
    """Which extreme days to add."""
    iterative_refinement: Switch = 0
    """1 adds the days farthest from every chosen day, with weight 1."""
    iterative_refinement_days_per_period: int = Field(1, ge=0)
    """How many such days to add in each season."""
    rescale_rep_days: Switch = 0
    """1 scales the clustered days so that each series keeps its yearly energy."""


class ModelSettings(_Group):
    """Which blocks the model has, and in which form."""

    formulation: Literal["corrected", "hope"] = "corrected"
    """`hope` reproduces HOPE, without the seven corrections."""
    inv_dcs_bin: Switch = 0
    """1 builds and retires whole projects only, or whole steps where there is a `Build step (MW)`."""
    planning_reserve_mode: Mode = 1
    """Adequacy: 0 off, 1 system-wide, 2 by zone."""
    operation_reserve_mode: Switch = 0
    """1 requires spinning reserve."""
    clean_energy_policy: Mode = 1
    """RPS: 0 off, 1 with credit trading, 2 without."""
    rps_net_of_losses: Switch = 0
    """1 adds to a state's RPS all that is lost in its zones, so that burning energy gains nothing."""
    carbon_policy: Mode = 1
    """Carbon: 0 off, 1 state caps, 2 state allowances."""
    flexible_demand: Switch = 0
    """1 allows demand response."""
    transmission_expansion: Switch = 1
    """0 builds no candidate line."""
    transmission_loss: Switch = 0
    """1 charges line losses, half to each end."""
    storage_ld_duration_hours: Amount = 12
    """A storage unit that lasts at least this long carries energy between representative days."""
    link_storage_rep_days: Switch = 1
    """1 links clustered days by predecessor weights, 0 in sequence."""
    storage_linkage: Literal["predecessor", "chronological"] = "predecessor"
    """`chronological` tracks every storage unit's level through each real day of a clustered year."""
    ramping: Switch = 0
    """1 limits the hourly change in output to `RU` and `RD`."""
    commitment: Switch = 0
    """1 gives units with `Flag_UC` linear commitment: start costs, and minimum output and times."""
    power_flow: Literal["transport", "dc"] = "transport"
    """`dc` makes lines that have a reactance obey Kirchhoff's voltage law."""
    foresight: Literal["perfect", "myopic"] = "perfect"
    """`myopic` plans each planning year in turn, given what stands."""
    risk_weight: Share = 0
    """Weight of the most expensive futures' running cost (CVaR), against the expected one."""
    risk_level: float = Field(0.9, ge=0, lt=1)
    """CVaR is the mean of the most expensive `1 - risk_level` of outcomes."""
    tagged_parameters: dict[str, float] = {}
    """Parameters by year or future. Give each as a column or setting of its own, as `VOLL [2040]`."""


class Parameters(_Group):
    """The columns of single_parameter."""

    VOLL: Amount = 1e5
    """Cost of unserved load, $/MWh."""
    planning_reserve_margin: float = Field(0.02, ge=-1)
    """Firm capacity required above the peak, as a share of it."""
    PT_RPS: Amount = 1e13
    """Penalty for an RPS shortfall, $/MWh."""
    PT_emis: Amount = 1e13
    """Penalty for emissions above the limit, $/t."""
    Inv_bugt_gen: Amount = 1e16
    """Most that new generators may cost, $/yr."""
    Inv_bugt_line: Amount = 1e16
    """Most that new lines may cost, $/yr."""
    Inv_bugt_storage: Amount = 1e16
    """Most that new storage may cost, $/yr."""
    alpha_storage_anchor: Share = 0.5
    """How full a short-duration storage unit starts and ends a representative day."""
    spin_requirement: Share = 0.03
    """Spinning reserve as a share of system load."""
    delta_spin: Amount = 1 / 6
    """Hours for which a storage unit must be able to sustain its reserve."""
    carbon_price: Amount = 0
    """Paid on the emissions that carbon limits count, $/t."""
    discount_rate: float = Field(0.05, ge=0, lt=1)
    """Real. It weighs planning years, and stands in for an empty `WACC`."""


class SolveSettings(_Group):
    """How the model is solved."""

    solver: Literal["highs", "gurobi", "cplex", "scip", "cbc", "glpk"] = "highs"
    """Solvers other than HiGHS run through Pyomo. In a case's own settings this is only a preference."""
    method: Literal["auto", "direct", "decompose"] = "auto"
    """Solve the whole matrix, decompose it over time, or choose by size."""
    gap: Annotated[float, Field(ge=0, lt=1)] | None = None
    """Relative gap at which to stop: 1e-4 if unset, or 1e-3 with binary decisions or a reliability target."""
    time_limit: Annotated[float, Field(gt=0)] | None = None
    """Seconds after which a solve stops and keeps its best plan."""
    write_shadow_prices: Switch = 1
    """0 skips the extra solve that prices a binary plan. A finished relaxed plan always has prices."""


class FullYearSettings(_Group):
    """What follows the solve."""

    full_year: Literal["off", "check", "refine"] = "check"
    """After clustered days, `check` dispatches the plan over every hour; `refine` optimises over them."""
    value_of_planning: Switch = 0
    """1 also finds each future's own best plan, and runs it through the other futures."""


class OutageSettings(_Group):
    """Sampling forced outages."""

    outages: Literal["derated", "sampled"] = "derated"
    """`sampled` adds a study of the risk of shortfall, on the real hours. Dispatch stays derated."""
    outage_precision: float = Field(0.05, gt=0, lt=1)
    """Sample until the standard error of unserved energy is this share of it, or is negligible."""
    outage_samples: Annotated[int, Field(ge=2, le=MOST_OUTAGE_SAMPLES)] | None = None
    """Sample exactly this many years for each planning year and future, whatever the precision."""
    outage_seed: int = Field(0, ge=0, lt=2**32)
    """The same seed gives the same figures."""
    reliability_target: Target | None = None
    """Plan to a yearly risk of `0.1 days`, `3 hours`, `10 ppm` or `150 MWh`. Implies `outages: sampled`."""
    tagged_reliability_targets: dict[int, Target] = {}
    """Targets by year. Give each as a setting of its own, as `reliability_target [2040]`."""

    @model_validator(mode="before")
    @classmethod
    def _sample_for_a_target(cls, values: Any) -> Any:
        keys = ("reliability_target", "tagged_reliability_targets")
        has_target = isinstance(values, dict) and any(map(values.get, keys))
        return values | {"outages": "sampled"} if has_target else values

    @property
    def has_reliability_target(self) -> bool:
        """Whether any year has one."""
        return bool(self.reliability_target or self.tagged_reliability_targets)

    def reliability_target_in(self, year: int | None, first_year: int | None) -> ReliabilityTarget | None:
        """The target of a planning year, if it has one. The plain setting is that of `first_year`."""
        plain = {first_year or 0: self.reliability_target} if self.reliability_target else {}
        tagged = self.tagged_reliability_targets if year else {}
        return target_in(
            {own: ReliabilityTarget.parse(text) for own, text in (plain | tagged).items()}, year or 0
        )


class MachineSettings(_Group):
    """What a run may use of the machine."""

    # Left out of every dump, and so of cache keys, provenance and summaries: it changes no answer.
    memory_gb: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = Field(None, exclude=True)
    """Most memory to hold, in GB: what is free if unset. Less keeps more operating years on disk."""


class Settings(
    AggregationSettings,
    PeriodSettings,
    ModelSettings,
    Parameters,
    SolveSettings,
    FullYearSettings,
    OutageSettings,
    MachineSettings,
):
    """All the settings of one run."""
