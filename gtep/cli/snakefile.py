"""What the rules of workflow/rules/gtep.smk ask of gtep.

The rules' files are named by scenario, but what is up to date is decided by content. So a rule is told
to run, or to leave its inputs' dates alone, according to the plan of jobs.
"""

import atexit
import os
import re
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

from snakemake.io import ancient
from snakemake.logging import logger

from gtep.case.spelling import suggestion
from gtep.cli.bare_config import study_of
from gtep.cli.session import Session
from gtep.cli.text import print_error
from gtep.errors import GtepError
from gtep.pipeline.cache.store import FOLDER_NAME, Cache
from gtep.pipeline.jobs import sizing
from gtep.pipeline.jobs.plan import ALL_SCENARIOS, Plan, PlannedJob
from gtep.pipeline.publish import RESULT_FILE
from gtep.pipeline.stages import Stage

LAUNCHED = "launched_by_gtep"
"""In the config when the gtep command has planned the jobs, and has started Snakemake in the cache."""
_FILE_APPEARED = re.compile(r"Warning: the following output files of rule \w*(scenario|study)_file\w* were")
"""Snakemake is surprised to find a file that the stage before has published."""


class Rules:
    """Paths are as Snakemake spells them: from the working directory, with forward slashes."""

    def __init__(self, workflow: Any, config: dict[str, Any], is_module: bool = False) -> None:
        self._workflow, self._session = workflow, None
        self.is_launched = LAUNCHED in config
        self._asked: dict[str, None] = {}
        self._rule_of: dict[str, Any] = {}
        if self.is_launched:
            self.out, self.root, self.cache = "..", "", Cache(Path.cwd())
            self.scenarios, self.is_single_run = list[str](), False
            return
        try:
            study, out, arguments = study_of(config, workflow.config_settings, is_module)
            self.out, self.root, self.cache = (
                out.as_posix(),
                f"{(out / FOLDER_NAME).as_posix()}/",
                Cache.of(out),
            )
            self.scenarios, self.is_single_run = [each.name for each in study.scenarios], study.is_single_run
            if workflow.is_main_process:
                self._session = Session(study, out, arguments)
                self._session.print_notes()
        except (GtepError, OSError) as error:
            _refuse(error)

    def declare(self, stage: Stage, proxy: Any) -> None:
        """Take note of a stage's rule, given as an attribute of the Snakefile's `rules`."""
        self._rule_of[stage.name] = proxy.rule
        proxy.rule.docstring = f"{stage.doing.capitalize()}."
        if Path(proxy.output[0]) != Path(self.folder(stage.name)):
            _refuse("A module's `prefix` cannot move gtep's results. Give the folder as `out` in its config.")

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
        folders = [self._folder_of(self._plan.jobs[entry]) for entry in self._plan.targets]
        is_study = not self.is_launched and not self.is_single_run
        return folders + [self.file("report.html"), self.file("comparison/scenarios.csv")] * is_study

    def inputs(self, stage: Stage, wildcards: Any) -> list[str]:
        job = self._job(stage.name, wildcards.scenario)
        self._asked[job.entry] = None
        entries = self._plan.waits_for(job.entry) if wildcards.scenario == job.label else [job.entry]
        return self._depend(self.folder(stage.name, wildcards.scenario), job, entries)

    def writer(self, wildcards: Any) -> list[str]:
        """The input of a published file."""
        job, name = self._writer(wildcards)
        return self._depend(self.file(name), job, [job.entry])

    def job(self, stage: Stage, wildcards: Any) -> PlannedJob:
        return self._job(stage.name, wildcards.scenario)

    def writer_job(self, wildcards: Any) -> PlannedJob:
        return self._writer(wildcards)[0]

    def threads(self, stage: Stage, wildcards: Any) -> int:
        if not stage.solves:
            return 1
        if self._workflow.remote_exec or self._workflow.non_local_exec:
            return sizing.cluster_threads(self.job(stage, wildcards))
        pending = (self._plan.jobs[entry] for entry in self._asked if entry not in self._plan.reusable)
        return sizing.local_threads(stage, pending, self._workflow.cores or 1)

    def memory_mb(self, stage: Stage, wildcards: Any, attempt: int) -> int:
        return sizing.memory_mb(self.job(stage, wildcards), attempt)

    def runtime_minutes(self, stage: Stage, wildcards: Any, attempt: int) -> int:
        return sizing.runtime_minutes(self.job(stage, wildcards), attempt)

    @cached_property
    def _plan(self) -> Plan:
        """Made on first use: only while Snakemake works out its jobs is it known whether they will run."""
        session, workflow = self._session, self._workflow
        if session is None:
            return Plan.load(self.cache)
        will_run = workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)
        try:
            plan = session.make_plan(locks=will_run)
            plan.force({entry for entry, job in plan.jobs.items() if self._is_forced(job)})
            if will_run:
                session.prepare_cache()
                session.begin(is_alone=False)
                logger.addFilter(lambda record: not _FILE_APPEARED.match(str(record.msg)))
                atexit.register(self._end)  # A Snakefile has one `onsuccess`, which is the user's.
        except (GtepError, OSError) as error:
            _refuse(error)
        return plan

    def _end(self) -> None:
        """Snakemake has told of any job that died, and some were never to run, as after --until."""
        assert self._session
        self._session.end([entry for entry in self._asked if self.cache.outcome(entry)])

    def _is_forced(self, job: PlannedJob) -> bool:
        dag, name = self._workflow.dag, job.stage.name
        folders = {self.folder(name, scenario) for scenario in job.names}
        return self._rule_of[name] in dag.forcerules or not folders.isdisjoint(dag.forcefiles)

    def _depend(self, output: str, job: PlannedJob, entries: list[str]) -> list[str]:
        folders = [self._folder_of(self._plan.jobs[entry]) for entry in entries]
        outcome = self.cache.outcome(job.entry)
        is_published_file = not output.startswith(f"{self.root}stages/")
        if job.entry in self._plan.reusable and not (is_published_file and outcome and outcome.error):
            return list(map(ancient, folders))
        if self._session and Path(output).exists():
            self._workflow.dag.forcefiles.add(output)
        return folders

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
        if job := self._plan.find(stage, scenario):
            return job
        if scenario in self._plan.results:
            _refuse(f"The scenario {scenario} has no stage {stage} with its settings.")
        _refuse(f"The study has no scenario {scenario!r}.{suggestion(scenario, self._plan.results)}")


def _refuse(error: object) -> NoReturn:
    print_error(error)
    os._exit(1)  # Snakemake would wrap any exception in a traceback of the Snakefile.
