"""The one table of stages. The Python API, the cache keys and the Snakemake rules all follow from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel

from gtep.errors import GtepError, InfeasibleError
from gtep.findings import Finding
from gtep.settings import (
    AggregationSettings,
    FullYearSettings,
    ModelSettings,
    OutageSettings,
    Parameters,
    PeriodSettings,
    Settings,
    SolveSettings,
)

RECORDS = {
    "case": "gtep.case.case:Case",
    "horizon": "gtep.case.operating_years.make_horizon:Horizon",
    "periods": "gtep.periods.periods:HorizonPeriods",
    "program": "gtep.lp.program:Program",
    "solution": "gtep.solve.solution:Solution",
    "target_plan": "gtep.target_search.search:TargetPlan",
    "plan": "gtep.results.record:Results",
    "samples": "gtep.outages.sample:Samples",
    "results": "gtep.results.record:Results",
    "dispatches": "gtep.results.record:Results",
    "own_plans": "gtep.full_year.value_of_planning:OwnPlan",
    "comparison": "gtep.pipeline.study.comparison:Comparison",
}
"""The dataclasses that stages hand on. Code is named and not imported, as every job reads this table."""


class Request(NamedTuple):
    """What decides which stages a scenario goes through."""

    settings: Settings
    has_plan: bool
    has_constraints: bool
    has_futures: bool
    is_alternative: bool = False


@dataclass(frozen=True)
class Stage:
    name: str
    doing: str
    function: str
    inputs: tuple[str, ...]
    """The function's arguments, in order: `settings`, the solver's `resources`, the running `job`, what the
    latest stage to make it made, or a value of the scenario. A record that no stage made is None"""
    makes: str
    """One of RECORDS. Any other name stands for the stage's folder"""
    settings: tuple[type[BaseModel], ...] = ()
    """The groups of settings that it reads"""
    ignores: tuple[str, ...] = ()
    also_reads: Callable[[Settings], tuple[str, ...]] = lambda settings: ()
    applies: Callable[[Request], object] = lambda request: True
    view: str = ""
    """Cuts the edited case down to what the stage reads, so that it is keyed by that data alone"""
    if_left_out: str = ""
    """If set, a failure is this warning, and the plan is written all the same"""
    must_be_feasible: bool = False
    """Whether an InfeasibleError ends the scenario even so"""
    each: str = ""
    """Lists, from the horizon, the values of `part` for which it has a job each. What they make is a list"""
    after: tuple[str, ...] = ()
    """What its jobs wait for without reading it"""
    group: Literal["plan", "part", "risk", "finish"] | None = None
    """The cluster job that it is part of. None runs where Snakemake does"""
    is_yearly: bool = False
    """Whether it works on every hour, whichever are modelled"""
    starts_after_stop: bool = True
    """Whether it still begins after Ctrl-C, on the way to writing the plans in hand"""
    runs_to_end: bool = False
    """Whether it takes `resources` only for cores and memory: it has no solver, and no plan for Ctrl-C"""

    @property
    def uses_cores(self) -> bool:
        return "resources" in self.inputs

    @property
    def is_stoppable(self) -> bool:
        return self.uses_cores and not self.runs_to_end

    @property
    def solves(self) -> bool:
        return self.is_stoppable and SolveSettings in self.settings

    @property
    def samples(self) -> bool:
        return OutageSettings in self.settings

    def settings_read(self, settings: Settings) -> dict[str, Any]:
        keys = {key for group in self.settings for key in group.model_fields} - set(self.ignores)
        if not settings.resource_aggregation:
            keys -= AggregationSettings.model_fields.keys()
        if not settings.endogenous_rep_day:
            keys -= PeriodSettings.model_fields.keys() - {"external_rep_day"}
        return settings.model_dump(include={*keys, *self.also_reads(settings)})

    def call(self, known: Mapping[str, Any], was_stopped: Callable[[], bool]) -> tuple[Any, Finding | None]:
        """What the stage makes, and no warning; or, if it is left out, what it was given and why."""
        try:
            return resolve_name(self.function)(*(known.get(name) for name in self.inputs)), None
        except GtepError as error:
            if not self.if_left_out or (self.must_be_feasible and isinstance(error, InfeasibleError)):
                raise
            why = "Ctrl-C stopped it." if was_stopped() else error
            return known.get(self.makes), self.left_out(why)

    def left_out(self, why: object) -> Finding:
        return Finding.saying("stage_left_out", f"{self.if_left_out} {why}", subject=self.name)


def _shapes_the_fleet(settings: Settings) -> tuple[str, ...]:
    """Annuities need the rate, and units are merged only if they operate alike."""
    return "discount_rate", *(("ramping", "commitment") if settings.resource_aggregation else ())


def _shapes_the_samples(settings: Settings) -> tuple[str, ...]:
    return "flexible_demand", "external_rep_day", "inv_dcs_bin"


def _optimises(request: Request) -> bool:
    return not request.has_plan


def _plans_to_target(request: Request) -> bool:
    return _optimises(request) and request.settings.has_reliability_target


def _may_lack_prices(request: Request) -> object:
    """A plan that is made to meet a target is priced in that stage."""
    may_be_binary = request.settings.inv_dcs_bin or request.has_constraints
    is_wanted = request.settings.write_shadow_prices and not _plans_to_target(request)
    return _optimises(request) and may_be_binary and is_wanted


def _samples(request: Request) -> bool:
    return request.settings.outages == "sampled"


def _refines_to_target(settings: Settings) -> tuple[str, ...]:
    is_read = settings.full_year == "refine" and settings.has_reliability_target
    return tuple(OutageSettings.model_fields) if is_read else ()


def _has_year_to_check(request: Request) -> object:
    return _optimises(request) and request.settings.endogenous_rep_day and request.settings.full_year != "off"


def _values_planning(request: Request) -> object:
    is_optimum = _optimises(request) and not request.is_alternative
    return is_optimum and request.has_futures and request.settings.value_of_planning


_MODEL = (ModelSettings, Parameters)
_TARGETS = ("reliability_target", "tagged_reliability_targets")
_RUN = (AggregationSettings, PeriodSettings, *_MODEL, SolveSettings)

# fmt: off
SCENARIO_STAGES = (
    Stage("clean", "reading the case", "gtep.case.edits.add:read_with_rows",
          inputs=("folder", "added"), makes="case"),
    Stage("aggregate", "preparing the fleet", "gtep.case.operating_years.make_horizon:make_horizon",
          inputs=("case", "settings"), makes="horizon", settings=(AggregationSettings,),
          also_reads=_shapes_the_fleet, view="gtep.pipeline.cache.views:data_view"),
    Stage("cluster", "choosing the hours", "gtep.periods.select:select_horizon_periods",
          inputs=("case", "settings"), makes="periods", settings=(PeriodSettings,), applies=_optimises,
          view="gtep.pipeline.cache.views:clustering_view"),
    Stage("build", "building the model", "gtep.pipeline.functions.build_model:build",
          inputs=("horizon", "periods", "settings", "constraints", "resources"), makes="program",
          settings=_MODEL, applies=_optimises, group="plan", runs_to_end=True),
    Stage("solve", "solving", "gtep.pipeline.functions.solve:solve",
          inputs=("program", "settings", "resources"), makes="solution", settings=(SolveSettings,),
          ignores=("write_shadow_prices",), applies=_optimises, group="plan", starts_after_stop=False),
    Stage("prices", "pricing the plan", "gtep.pipeline.functions.solve:price",
          inputs=("program", "solution", "settings", "resources"), makes="solution",
          settings=(SolveSettings,), applies=_may_lack_prices, group="plan"),
    Stage("target", "meeting the reliability target", "gtep.pipeline.functions.solve:target",
          inputs=("horizon", "program", "solution", "settings", "resources"), makes="target_plan",
          settings=(SolveSettings, OutageSettings), also_reads=_shapes_the_samples,
          applies=_plans_to_target, group="plan", starts_after_stop=False, must_be_feasible=True,
          if_left_out="The plan was not made to meet its reliability target."),
    Stage("results", "auditing the results", "gtep.pipeline.functions.make_results:collect",
          inputs=("horizon", "periods", "settings", "program", "solution", "target_plan", "warnings",
                  "resources"), makes="results", settings=_RUN, applies=_optimises, group="plan",
          runs_to_end=True),
    Stage("extreme", "finding the alternative", "gtep.pipeline.functions.find_alternative:extreme",
          inputs=("horizon", "periods", "settings", "program", "solution", "target_plan", "results",
                  "alternative", "warnings", "resources"), makes="results", settings=_RUN,
          also_reads=lambda settings: tuple(OutageSettings.model_fields) * settings.has_reliability_target,
          applies=lambda request: request.is_alternative, group="part", starts_after_stop=False),
    Stage("full_year", "running the full year", "gtep.pipeline.functions.make_results:full_year",
          inputs=("horizon", "settings", "results", "target_plan", "resources", "constraints"),
          makes="results", settings=(*_RUN, FullYearSettings), ignores=("value_of_planning",),
          also_reads=_refines_to_target,
          applies=_has_year_to_check, group="finish", is_yearly=True,
          if_left_out="The plan was not checked on the full year."),
    Stage("own_plan", "planning for one future", "gtep.pipeline.functions.make_results:own_plan",
          inputs=("horizon", "periods", "part", "settings", "target_plan", "resources", "constraints"),
          makes="own_plans", settings=_RUN, applies=_values_planning,
          each="gtep.full_year.job_parts:future_parts", group="part",
          after=("solution",), starts_after_stop=False,
          if_left_out="The value of planning was not worked out."),
    Stage("value", "comparing the plans", "gtep.full_year.value_of_planning:with_value_of_planning",
          inputs=("results", "own_plans"), makes="results", settings=(FullYearSettings,),
          ignores=("full_year",), applies=_values_planning, group="finish"),
    Stage("dispatch", "running the plan", "gtep.pipeline.functions.make_results:dispatch",
          inputs=("horizon", "part", "settings", "plan", "resources", "constraints"), makes="dispatches",
          settings=_RUN, applies=lambda request: request.has_plan,
          each="gtep.full_year.job_parts:dispatch_parts", group="part", is_yearly=True,
          starts_after_stop=False),
    Stage("evaluate", "summing up", "gtep.pipeline.functions.make_results:evaluate",
          inputs=("horizon", "settings", "dispatches", "warnings"), makes="results", settings=_RUN,
          applies=lambda request: request.has_plan, group="finish", is_yearly=True),
    Stage("plan", "taking out the plan", "gtep.full_year.sampled_risk:final_plan",
          inputs=("results",), makes="plan", group="finish",
          applies=lambda request: _optimises(request) and _samples(request)),
    Stage("sample", "sampling outages", "gtep.full_year.sampled_risk:sample_year",
          inputs=("horizon", "part", "settings", "plan", "resources"), makes="samples",
          settings=(OutageSettings,), ignores=_TARGETS, also_reads=_shapes_the_samples,
          applies=_samples, each="gtep.full_year.job_parts:operating_year_parts", group="part",
          is_yearly=True, starts_after_stop=False, if_left_out="Outages were not sampled."),
    Stage("risk", "finding the ELCCs", "gtep.full_year.sampled_risk:with_outage_risk",
          inputs=("horizon", "settings", "results", "plan", "samples", "resources"), makes="results",
          settings=(OutageSettings,), also_reads=_shapes_the_samples, applies=_samples,
          group="risk", is_yearly=True, if_left_out="The sampled risk was not summed up."),
    Stage("report", "drawing the report", "gtep.pipeline.functions.draw_report:report",
          inputs=("results", "heading", "packages", "destination", "job", "resources"), makes="page",
          group="finish", runs_to_end=True, if_left_out="The report could not be drawn."),
    Stage("write", "writing the results", "gtep.pipeline.functions.write:write",
          inputs=("results", "page", "heading", "provenance", "destination", "job", "resources"),
          makes="files", group="finish", runs_to_end=True),
)
STUDY_STAGES = (
    Stage("compare", "comparing the scenarios", "gtep.pipeline.functions.compare_scenarios:compare",
          inputs=("scenarios", "job"), makes="comparison"),
    Stage("study_report", "drawing the comparison", "gtep.pipeline.functions.draw_study_report:study_report",
          inputs=("comparison", "swept", "job"), makes="page"),
)
# fmt: on
STAGES = {stage.name: stage for stage in (*SCENARIO_STAGES, *STUDY_STAGES)}


def stages_for(request: Request) -> list[Stage]:
    return [stage for stage in SCENARIO_STAGES if stage.applies(request)]
