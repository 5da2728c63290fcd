"""Years and futures through the workflow: its jobs, what they share, and the comparison."""

from collections import Counter

import pandas as pd
import pytest
from pytest import approx

from gtep.pipeline.cache.store import Cache
from gtep.pipeline.jobs.planner import plan_jobs
from gtep.pipeline.study.definition import Scenario, Study, single_run
from gtep.pipeline.study.validate_study import validate_study
from tests.cases import write_case
from tests.commands import count_jobs, gtep, summary_of, write_study
from tests.horizons import SETTINGS, WEIGHTS, cost_of, horizon_tables

FUTURES = {"calm": 0.75, "boom/bust": 0.25}


def case(folder, demand_mw, **horizon):
    return write_case(folder, horizon_tables(demand_mw, **horizon), SETTINGS)


def entries(study, out):
    cache = Cache.of(out)
    return plan_jobs(study, validate_study(study, cache), cache).jobs


@pytest.mark.thorough
def test_a_study_compares_scenarios_with_and_without_years_and_futures(tmp_path):
    case(tmp_path / "one", {})
    case(tmp_path / "many", {2032: 150, "2032, boom/bust": 200}, futures=FUTURES, years=[2030, 2032])
    scenarios = {"one": {"case": "one"}, "many": {"case": "many", "settings": {"value_of_planning": 1}}}
    printed = gtep("study", write_study(tmp_path / "study.yaml", scenarios=scenarios), "--cores", 1)
    assert "present values for many" in printed

    compared = tmp_path / "results" / "comparison"
    later = 0.75 * cost_of(150, 150) + 0.25 * cost_of(150, 200)
    objectives = [cost_of(100, 100), WEIGHTS[2030] * cost_of(100, 100) + WEIGHTS[2032] * later]
    assert pd.read_csv(compared / "scenarios.csv")["objective"].tolist() == approx(objectives)
    costs = pd.read_parquet(compared / "costs.parquet").fillna({"year": 0}).groupby("year")["cost_usd"].sum()
    assert costs.to_dict() == approx({0: cost_of(100, 100), 2030: cost_of(100, 100), 2032: later})
    assert pd.read_csv(compared / "builds.csv")["built_mw"].tolist() == approx([100, 100, 50])
    assert len(pd.read_csv(compared / "operating_years.csv")) == 5
    many = tmp_path / "results" / "scenarios" / "many"
    assert (many / "output/2032/boom_bust/capacity.csv").exists() and (many / "report.html").exists()
    assert summary_of(many)["value_of_planning"]["saving"] == approx(
        0.25 * WEIGHTS[2032] * (0.75 * cost_of(200, 150) + 0.25 * cost_of(200, 200) - later)
    )


def test_evaluate_has_a_job_for_each_future_and_ends_with_the_loss_of_load(tmp_path):
    folder, out = case(tmp_path / "case", {"boom/bust": 160}, futures=FUTURES), tmp_path / "out"
    (tmp_path / "plan.csv").write_text("Kind,Name,Capacity (MW)\ngenerator,Plant,120\n")
    printed = gtep("evaluate", folder, "--plan", tmp_path / "plan.csv", "--out", out, "--cores", 1)
    assert count_jobs((out / ".gtep" / "snakemake.log").read_text())["dispatch"] == 2
    for words in (
        "6.00 hours on 0.25 days a year",
        "960 MWh in 24 h, up to 40 MW: 1 January 00:00 to 1 January 24:00 [boom/bust]",
        f"${cost_of(120, 100):,} to ${cost_of(120, 160):,}",
        "derated, not sampled",
    ):
        assert words in printed


def test_a_futures_dispatch_is_keyed_by_its_own_data_alone(tmp_path):
    (tmp_path / "plan.csv").write_text("Kind,Name,Capacity (MW)\n")

    def keys(name, demand_mw, futures):
        study = single_run(case(tmp_path / name, demand_mw, futures=futures), {}, tmp_path / "plan.csv")
        return {job.part: entry for entry, job in entries(study, tmp_path / "out").items() if job.part}

    before = keys("before", {"b": 160, "c": 170}, {"a": 0.5, "b": 0.25, "c": 0.25})
    after = keys("after", {"b": 160, "c": 180}, {"new": 0.1, "a": 0.3, "b": 0.3, "c": 0.3})
    assert [name for name in after if after[name] != before.get(name)] == ["new", "c"]


def test_scenarios_share_the_stages_that_their_years_and_settings_do_not_reach(tmp_path):
    one, many = (
        case(tmp_path / "one", {}),
        case(tmp_path / "many", {2032: 150}, futures=FUTURES, years=[2030, 2032]),
    )
    later = case(tmp_path / "later", {2032: 150}, futures=FUTURES, years=[2030, 2032])
    load = pd.read_csv(later / "Data/load_timeseries_regional.csv")

    def stages(*scenarios):
        study = Study(tuple(Scenario(f"s{n}", *scenario) for n, scenario in enumerate(scenarios)))
        jobs = entries(study, tmp_path / "out")
        counts = Counter(job.stage.name for job in jobs.values())
        return [counts[name] for name in ("aggregate", "cluster", "build")], set(jobs)

    assert stages((one,), (many,))[0] == [2, 1, 2]
    assert stages((many,), (many, {"foresight": "myopic"}), (many, {"discount_rate": 0.1}))[0] == [2, 1, 3]
    found = []
    for share in (0.5, 0.6):
        load.assign(A=share).to_csv(later / "Data/load_timeseries_regional [2032].csv", index=False)
        found.append(stages((later,))[1])
    assert not found[0] & found[1]
