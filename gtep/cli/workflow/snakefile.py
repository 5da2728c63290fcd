"""What the rules of workflow/rules/gtep.smk ask of gtep.

The rules' files are named by scenario. gtep decides by content what is up to date, but Snakemake goes by
dates. So the inputs of an up-to-date job are `ancient`, and any other job has one that was written just now.
"""

import atexit
import os
import sys
import time
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

from snakemake.io import ancient

from gtep.case.vocabulary.spelling import suggestion
from gtep.cli.terminal.text import print_error
from gtep.cli.workflow import snakemake_internals as internals
from gtep.cli.workflow.session import Session
from gtep.cli.workflow.study_config import study_of
from gtep.errors import GtepError
from gtep.files import write_json
from gtep.pipeline.cache.store import FOLDER_NAME, Cache
from gtep.pipeline.jobs import sizing
from gtep.pipeline.jobs.graph import ALL_SCENARIOS, JobGraph, PlannedJob
from gtep.pipeline.jobs.memory_limit import SharedMachine, limit_bytes
from gtep.pipeline.publish import RESULT_FILE
from gtep.pipeline.stages import Stage

LAUNCHED = "launched_by_gtep"
"""In the config when the gtep command has planned the jobs, and has started Snakemake in the cache."""
RANKS, LAUNCHER = "gtep_ranks", "gtep_launcher"
"""In the config of such a command with --ranks. --set-resources would displace those of a profile."""
_MARKER = ".snakemake/gtep/out_of_date"
"""That input. It is in Snakemake's own folder, as a dry run may write nowhere else. `params` cannot take its
place: Snakemake compares those with its own records, and has none of what the gtep command made."""
_COARSEST_CLOCK_S = 2


class Rules:
    """Paths are as Snakemake spells them: from the working directory, with forward slashes."""

    def __init__(self, workflow: Any, config: dict[str, Any], snakefile_name: str | None) -> None:
        self._workflow, self._session = workflow, None
        self.is_launched = LAUNCHED in config
        has_ranks = self.is_launched and RANKS in config
        self._mpi_resources = {"mpi": config[LAUNCHER], "tasks": config[RANKS]} if has_ranks else {}
        self._asked: dict[str, None] = {}
        self._published: set[str] = set()
        self._is_main = internals.is_main_process(workflow)
        self._rule_of: dict[str, Any] = {}
        self._memory_bytes = limit_bytes()
        if self.is_launched:
            self.out, self.root, self.cache = "..", "", Cache(Path.cwd())
            self.scenarios, self.is_single_run = list[str](), False
            return
        try:
            study, out, arguments = study_of(config, workflow, internals.is_module(snakefile_name))
            self.out, self.cache = out.as_posix(), Cache.of(out)
            self.root = f"{(out / FOLDER_NAME).as_posix()}/"
            self.scenarios, self.is_single_run = [each.name for each in study.scenarios], study.is_single_run
            if self._is_main:
                self._session = Session(study, out, arguments)
                self._session.print_notes()
        except (GtepError, OSError) as error:
            self._refuse(error)

    def declare(self, stage: Stage, proxy: Any) -> None:
        """Take note of a stage's rule, given as an attribute of the Snakefile's `rules`."""
        self._rule_of[stage.name] = proxy
        internals.describe_rule(proxy, f"{stage.doing.capitalize()}.")
        if Path(proxy.output[0]) != Path(self.folder(stage.name)):
            self._refuse(
                "A module's `prefix` cannot move gtep's results. Give the folder as `out` in its config."
            )

    def folder(self, stage: str, scenario: str = "{scenario}") -> str:
        return f"{self.root}stages/{scenario}/{stage}"

    def file(self, name: str) -> str:
        """Within the output folder."""
        return Path(self.out, name).as_posix()

    @property
    def study_files(self) -> str:
        """A pattern for the files that belong to no one scenario."""
        return RESULT_FILE if self.is_single_run else r"report\.html|comparison/\w+\.(?:csv|parquet)"

    def everything(self, wildcards: Any) -> list[str]:
        """Not the scenarios' own files, which one that has no plan would lack."""
        folders = [self._folder_of(self._graph.jobs[entry]) for entry in self._graph.targets]
        is_study = not self.is_launched and not self.is_single_run
        return folders + [self.file("report.html"), self.file("comparison/scenarios.csv")] * is_study

    def inputs(self, stage: Stage, wildcards: Any) -> list[str]:
        job = self._job(stage.name, wildcards.scenario)
        self._asked[job.entry] = None
        entries = self._graph.waits_for(job.entry) if wildcards.scenario == job.label else [job.entry]
        return self._inputs(entries, job.entry in self._graph.reusable)

    def writer(self, wildcards: Any) -> list[str]:
        """The input of a published file."""
        job, name = self._writer(wildcards)
        outcome, path = self.cache.outcome(job.entry), Path(self.file(name))
        is_current = job.entry in self._graph.reusable and not (outcome and outcome.error)
        self._published.add(path.as_posix())
        if not is_current and self._will_run and path.exists():
            written_s = Path(_MARKER).stat().st_mtime
            if path.stat().st_mtime >= written_s:  # Dated by another clock, it would pass for up to date.
                os.utime(path, (written_s - _COARSEST_CLOCK_S,) * 2)
        return self._inputs([job.entry], is_current)

    def job(self, stage: Stage, wildcards: Any) -> PlannedJob:
        return self._job(stage.name, wildcards.scenario)

    def writer_job(self, wildcards: Any) -> PlannedJob:
        return self._writer(wildcards)[0]

    def threads(self, stage: Stage, wildcards: Any) -> int:
        if not stage.uses_cores:
            return 1
        if self._is_on_cluster:
            return sizing.cluster_threads(self.job(stage, wildcards))
        pending = (self._graph.jobs[entry] for entry in self._asked if entry not in self._graph.reusable)
        return sizing.local_threads(stage, pending, self._workflow.cores or 1)

    def machine(self, wildcards: Any) -> SharedMachine:
        if self._is_on_cluster:
            return SharedMachine()
        return SharedMachine(self._workflow.cores or 1, self._memory_bytes)

    def mpi_resources(self, stage: Stage) -> dict[str, Any]:
        return self._mpi_resources if stage.name == "solve" else {}

    def group(self, stage: Stage) -> str | None:
        """Other stages would leave the ranks' nodes idle, and a group may not lie on both sides of a job."""
        return None if self._mpi_resources and stage.name in ("build", "solve") else stage.group

    def memory_mb(self, stage: Stage, wildcards: Any, attempt: int) -> int:
        return sizing.memory_mb(self.job(stage, wildcards), attempt)

    def runtime_minutes(self, stage: Stage, wildcards: Any, attempt: int) -> int:
        return sizing.runtime_minutes(self.job(stage, wildcards), attempt)

    @property
    def _is_on_cluster(self) -> bool:
        executor = self._workflow.executor_plugin
        return not self._is_main or bool(executor and executor.common_settings.non_local_exec)

    @property
    def _will_run(self) -> bool:
        executor = self._workflow.executor_plugin
        if self._session is None or executor is None:
            return False
        return not (executor.common_settings.dryrun_exec or executor.common_settings.touch_exec)

    @cached_property
    def _graph(self) -> JobGraph:
        """Made on first use: only while Snakemake works out its jobs is it known whether they will run."""
        session = self._session
        if session is None:
            return JobGraph.load(self.cache)
        try:
            graph = session.make_graph(locks=self._will_run)
            graph.force({entry for entry, job in graph.jobs.items() if self._is_forced(job)})
            write_json(time.time_ns(), Path(_MARKER))  # Snakemake ignores a new date on the same content.
            if self._will_run:
                session.prepare_cache()
                session.begin(is_alone=False)
                internals.expect_early(self._published)
                atexit.register(self._end)  # A Snakefile has one `onsuccess`, which is the user's.
        except (GtepError, OSError) as error:
            self._refuse(error)
        return graph

    def _end(self) -> None:
        """Snakemake has told of any job that died, and some were never to run, as after --until."""
        assert self._session
        self._session.end([entry for entry in self._asked if self.cache.outcome(entry)])

    def _is_forced(self, job: PlannedJob) -> bool:
        folders = [self.folder(job.stage.name, scenario) for scenario in job.names]
        return internals.is_forced(self._workflow, self._rule_of[job.stage.name], folders)

    def _inputs(self, entries: list[str], is_current: bool) -> list[str]:
        """The marker is always among them, as Snakemake runs a job again whose set of inputs has changed."""
        paths = [self._folder_of(self._graph.jobs[entry]) for entry in entries]
        paths += [] if self.is_launched else [_MARKER]  # The command has removed all that is out of date.
        return list(map(ancient, paths)) if is_current else paths

    def _folder_of(self, job: PlannedJob) -> str:
        return self.folder(job.stage.name, job.label)

    def _writer(self, wildcards: Any) -> tuple[PlannedJob, str]:
        """The job that writes a published file, and the file's path in the output folder."""
        if scenario := wildcards.get("scenario"):
            return self._job("write", scenario), f"scenarios/{scenario}/{wildcards.file}"
        if self.is_single_run:
            return self._job("write", self.scenarios[0]), wildcards.file
        stage = "compare" if wildcards.file.startswith("comparison/") else "study_report"
        return self._job(stage, ALL_SCENARIOS), wildcards.file

    def _job(self, stage: str, scenario: str) -> PlannedJob:
        if job := self._graph.find(stage, scenario):
            return job
        if scenario in self._graph.results:
            self._refuse(f"The scenario {scenario} has no stage {stage} with its settings.")
        self._refuse(f"The study has no scenario {scenario!r}.{suggestion(scenario, self._graph.results)}")

    def _refuse(self, error: object) -> NoReturn:
        print_error(error)
        atexit.unregister(self._end)
        sys.exit(1)  # Snakemake would wrap any other exception in a traceback of the Snakefile.
