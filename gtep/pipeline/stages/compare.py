"""Put the scenarios side by side."""

from gtep.pipeline.job import Job
from gtep.pipeline.publish import publish, withdraw
from gtep.pipeline.study.compare import Comparison, Finished, compare_scenarios
from gtep.results.writers.csv_file import write_csv
from gtep.results.writers.folder import SUMMARY_FILE


def compare(job: Job) -> None:
    finished = []
    for scenario in job.params["scenarios"]:
        outcome, folder = job.cache.outcome(job.inputs[scenario["name"]]), job.cache.out / scenario["folder"]
        assert outcome
        if outcome.error:
            withdraw(folder, last=SUMMARY_FILE)  # An earlier result would pass for this scenario's.
        finished.append(
            Finished(scenario["name"], scenario["swept"], folder, outcome.error, outcome.is_infeasible)
        )
    tables = compare_scenarios(finished)
    job.save(Comparison(tables))

    staged = job.folder / "staged"
    staged.mkdir()
    for name, table in tables.items():
        write_csv(table, staged / f"{name}.csv")
        with (staged / f"{name}.parquet").open("wb") as sink:
            table.to_parquet(sink)
    job.note_published(publish(staged, job.cache.out / "comparison", last="scenarios.csv"))
