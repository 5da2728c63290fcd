# Rules work inside the cache. Each output is <stage>/<key>, where the key stands for all that the job reads:
# data, settings, code and library versions. gtep validates the study and works out the keys before any job.

import os
import signal
from pathlib import Path

from gtep.pipeline import sizing
from gtep.pipeline.cache import Cache
from gtep.pipeline.plan import Plan

# The gtep command has planned the jobs and starts Snakemake in the cache. A bare `snakemake` has not.
if not config.get("planned"):
    out = Path(str(config.get("out", "results")))

    if workflow.is_main_process:
        from gtep.cli.bare import open_session

        session = open_session(config, workflow.overwrite_configfiles, out)

        onsuccess:
            session.end()

        onerror:
            session.end()

    cache_root = Cache.of(out).root

    workdir: cache_root

    os.chdir(cache_root)  # `workdir` gives way to --directory.

plan = Plan.load(Path.cwd())


onstart:
    # Snakemake's own answer to SIGTERM is to wait for the running solves, which can resume anyway.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if not config.get("planned"):
        session.begin(is_alone=False)


wildcard_constraints:
    key="[0-9a-f]+",


def planned(stage, wildcards):
    return plan.jobs[f"{stage}/{wildcards.key}"]


def inputs_of(stage):
    return lambda wildcards: ancient(plan.waits_for(planned(stage, wildcards).entry))


def spec_of(stage):
    return lambda wildcards: planned(stage, wildcards).spec


def threads_of(stage):
    def threads(wildcards):
        if workflow.remote_exec or workflow.non_local_exec:
            return sizing.cluster_threads(planned(stage, wildcards))
        return sizing.local_threads(plan, workflow.cores)

    return threads


def memory_of(stage):
    return lambda wildcards, attempt: sizing.memory_mb(planned(stage, wildcards), attempt)


def runtime_of(stage):
    return lambda wildcards, attempt: sizing.runtime_minutes(planned(stage, wildcards), attempt)
