"""Put the scenarios side by side."""

from typing import Any

import pandas as pd

from gtep.alternatives.request import Alternative
from gtep.pipeline.jobs.run_job import Job
from gtep.pipeline.publish import withdraw
from gtep.pipeline.study.comparison import SHOWN, Comparison, Finished, compare_scenarios, write_comparison
from gtep.results.writers.folder import SUMMARY_FILE


def compare(scenarios: list[dict[str, Any]], job: Job) -> Comparison:
    ended = []
    for scenario in scenarios:
        outcome, folder = job.cache.outcome(scenario["entry"]), job.cache.out / scenario["destination"]
        assert outcome
        if outcome.error:  # An earlier result would pass for this scenario's.
            job.outcome.notices += withdraw(folder, last=SUMMARY_FILE, inputs=job.user_files)
        ending = outcome.error, outcome.is_infeasible
        alternative = scenario["alternative"] and Alternative(**scenario["alternative"])
        ended.append(
            Finished(
                scenario["name"],
                scenario["swept"],
                folder,
                *ending,
                scenario["reference"],
                alternative,
            )
        )
    tables = compare_scenarios(ended)
    tables[SHOWN + "sweeps"] = pd.DataFrame(
        scenarios[0]["sweeps"].items(), columns=["name", "meaning"], dtype="str"
    )
    write_comparison(tables, job.staged)
    job.outcome.notices += job.publish("comparison", last="scenarios.csv")
    return Comparison(tables)
