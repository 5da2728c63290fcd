"""Put the scenarios side by side."""

from typing import Any

from gtep.pipeline.jobs.run_job import Job
from gtep.pipeline.publish import withdraw
from gtep.pipeline.study.comparison import Comparison, Finished, compare_scenarios
from gtep.results.writers.csv_file import write_csv
from gtep.results.writers.folder import SUMMARY_FILE


def compare(scenarios: list[dict[str, Any]], job: Job) -> Comparison:
    ended = []
    for scenario in scenarios:
        outcome, folder = job.cache.outcome(scenario["entry"]), job.cache.out / scenario["destination"]
        assert outcome
        if outcome.error:  # An earlier result would pass for this scenario's.
            job.outcome.notices += withdraw(folder, last=SUMMARY_FILE, inputs=job.user_files)
        ended.append(
            Finished(scenario["name"], scenario["swept"], folder, outcome.error, outcome.is_infeasible)
        )
    tables = compare_scenarios(ended)

    job.staged.mkdir()
    for name, table in tables.items():
        if name == "findings":
            continue
        write_csv(table, job.staged / f"{name}.csv")
        with (job.staged / f"{name}.parquet").open("wb") as sink:
            table.to_parquet(sink)
    job.outcome.notices += job.publish("comparison", last="scenarios.csv")
    return Comparison(tables)
