"""A plan's risk under sampled outages: a study of each operating year, and their sum in the results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.operating_years.make_horizon import Horizon
from gtep.findings import Finding, with_added
from gtep.full_year.fixed_plan import read_unit_plan, saved_results
from gtep.full_year.job_parts import in_future
from gtep.model.joined_years import planning_years
from gtep.outages.among_futures import first_count, to_precision
from gtep.outages.elcc import elcc_table
from gtep.outages.firm import firm_mw_to_target
from gtep.outages.replay import Sampled
from gtep.outages.risk import estimate, risk_tables
from gtep.outages.runs import Workers
from gtep.outages.sample import Samples, sample
from gtep.outages.system import System, make_system
from gtep.reliability_target import ReliabilityTarget
from gtep.results.horizon.operating_years import Label
from gtep.results.horizon.stack import stack_tables
from gtep.results.record import Results, Tables, as_json
from gtep.results.sampled_figures import is_clearly_above, with_error
from gtep.results.writers.plan_csv import PLAN_TABLES
from gtep.settings import MOST_OUTAGE_SAMPLES, Settings
from gtep.solve.resources import Progress, Resources

_OF_THE_SEARCH = ("price_per_mw_yr", "reserve_margin", "installed_margin")


def final_plan(results: Results) -> Results:
    """No more than `read_plan` needs, so that a job for each operating year does not load all the results."""
    final = _final(results)
    return Results(final.summary, {name: final.tables[name] for name in PLAN_TABLES})


def sample_year(
    horizon: Horizon, label: Label, settings: Settings, plan: Results | Path, resources: Resources
) -> Samples:
    """A future is given only its first samples here, as how many more it needs depends on the others."""

    def show(count: int) -> None:
        resources.on_progress(Progress(f"{count:,} years sampled", 0.0, np.nan, np.nan, np.nan))

    system = _systems(horizon, label[1], settings, plan)[label[0]]
    workers = Workers(resources.cores, resources.should_stop, show)
    count = settings.outage_samples or (first_count(settings.outage_precision) if label[1] else None)
    return sample(system, settings.outage_seed, count, settings.outage_precision, workers=workers)


def with_outage_risk(
    horizon: Horizon,
    settings: Settings,
    results: Results,
    plan: Results | Path,
    samples: Sequence[Samples | None],
    resources: Resources,
) -> Results:
    """`samples` has those of each operating year. If one is missing, its job has given the warning."""
    if not all(samples):
        return results
    futures = dict.fromkeys(own.future for own in horizon.years)
    systems = {future: _systems(horizon, future, settings, plan) for future in futures}
    workers, years = Workers(resources.cores, resources.should_stop), planning_years(horizon)
    parts, figures, findings = list[Tables](), list[dict[str, Any]](), list[Finding]()
    for year in years:
        # A job is cached whatever its future's probability.
        sampled = [
            Sampled(systems[own.future][year], replace(found, probability=own.probability))
            for own, found in zip(horizon.years, samples, strict=True)
            if found and own.year == year
        ]
        if horizon.years[0].future and not settings.outage_samples:
            sampled = to_precision(sampled, settings.outage_precision, workers)
        tables = risk_tables([own.samples for own in sampled]) | {"elcc": elcc_table(sampled, workers)}
        figures.append({"year": year} | tables["outage_risk"].drop(columns="zone").to_dict("records")[0])
        if target := settings.reliability_target_in(year, horizon.years[0].untagged_year):
            against = _against(target, sampled, workers) | _search_figures(_final(results), horizon, year)
            tables["reliability_target"], figures[-1] = pd.DataFrame([against]), figures[-1] | against
        parts.append(tables)
        findings += _findings(figures[-1], sampled, settings)

    kind = "planned" if _final(results) is results else "refined"
    kind = "given" if results.summary["plan_is_fixed"] else kind
    summary = with_added(results.summary, findings) | {"outages": as_json({"plan": kind, "years": figures})}
    return replace(
        results, summary=summary, tables=results.tables | stack_tables([(y, "") for y in years], parts)
    )


def _final(results: Results) -> Results:
    return saved_results(results) or results


def _systems(
    horizon: Horizon, future: str, settings: Settings, plan: Results | Path
) -> dict[int | None, System]:
    """Of one future, by planning year."""
    alone = in_future(horizon, future)
    return {
        own.year: make_system(own, own.settings(settings), shares)
        for own, shares in zip(alone.years, read_unit_plan(plan, alone), strict=True)
    }


def _against(target: ReliabilityTarget, year: Sequence[Sampled], workers: Workers) -> dict[str, Any]:
    risk = estimate([own.samples for own in year], target.measure)
    short_mw = firm_mw_to_target(year, target.measure, target.limit, workers)
    return {
        "metric": target.measure,
        "unit": target.unit,
        "target": target.limit,
        "value": risk.value,
        "value_se": risk.se,
        "is_met": bool(risk.value <= target.limit),
        "firm_mw_short": short_mw.value,
        "firm_mw_short_se": short_mw.se,
    }


def _search_figures(results: Results, horizon: Horizon, year: int | None) -> dict[str, Any]:
    """The mean over futures, whose peaks differ. NaN for a plan that was not made to meet the target."""
    margins = results.tables.get("target_margin", pd.DataFrame())
    if (margins := margins[margins["year"] == year] if "year" in margins else margins).empty:
        return dict.fromkeys(_OF_THE_SEARCH, np.nan)
    probability = [own.probability for own in horizon.years if own.year == year]
    return {name: np.average(margins[name], weights=probability) for name in _OF_THE_SEARCH}


def _findings(figures: dict[str, Any], year: Sequence[Sampled], settings: Settings) -> Iterator[Finding]:
    where: dict[str, Any] = {"year": figures["year"], "also_in": () if figures["year"] else None}
    if "target" in figures and is_clearly_above(figures):
        text = (
            f"The plan misses its reliability target of {figures['target']:g} {figures['unit']} a year: "
            f"it has {with_error(figures['value'], figures['value_se'])}, and is "
            f"{with_error(figures['firm_mw_short'], figures['firm_mw_short_se'])} firm MW short."
        )
        yield Finding.saying("reliability_target_missed", text, amount=figures["firm_mw_short"], **where)
    if not settings.outage_samples and not all(own.samples.is_precise for own in year):
        text = (
            f"Sampling stopped at its limit of {MOST_OUTAGE_SAMPLES:,} years, short of outage_precision. "
            f"Unserved energy is {with_error(figures['eue_mwh'], figures['eue_mwh_se'])} MWh a year."
        )
        yield Finding.saying("outage_precision_missed", text, **where)
