"""The graph of the jobs that a study needs, as Snakemake's rules look them up."""

import re
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from gtep.files import read_json, write_json
from gtep.pipeline.cache.store import Cache
from gtep.pipeline.stages import STAGES, Stage

ALL_SCENARIOS = "@all"
_GRAPH_FILE = "jobs.json"
_NOT_PLAIN = re.compile(r"[^\w.+=-]", re.ASCII)
_LONGEST_LABEL = 80


def plain_label(text: str) -> str:
    return _NOT_PLAIN.sub("_", text)[:_LONGEST_LABEL]


@dataclass
class PlannedJob:
    entry: str
    """`<stage>/<key>`, where the key stands for all that the stage reads"""
    inputs: dict[str, str]
    """Entries, by what they made. Those of a stage with several jobs are numbered, as in `dispatches:0`"""
    values: dict[str, Any]
    """The stage's other inputs, and what else its job must know"""
    files: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each value that is a path, the digests of the files behind it"""
    columns: int = 0
    """Roughly how large a model the job handles"""
    checkpoint: str = ""
    """Within the cache. It is apart from the entry, so that a solve with another time limit finds it"""
    scenarios: list[str] = field(default_factory=list)
    """Those that need the job"""
    label: str = ALL_SCENARIOS
    """The job's `{scenario}` wildcard"""
    is_forced: bool = False
    part: str = ""
    """Which operating year or future it is for, if its stage has a job for each"""
    suffix: str = ""
    """Tells such jobs apart, in the label and after a scenario's name"""
    turns: int = 1
    """Into how many models its columns fall, of which one is solved at a time"""
    operating_years: int = 1
    """Into how many its columns fall, of which only some need be in memory"""
    memory_gb: float | None = None
    """The setting, which is in no key. The least of its scenarios'"""

    @property
    def stage(self) -> Stage:
        return STAGES[self.entry.partition("/")[0]]

    @property
    def names(self) -> list[str]:
        """The values of the `{scenario}` wildcard that stand for it."""
        return list(dict.fromkeys([self.label, *(name + self.suffix for name in self.scenarios)]))

    def folders(self, cache: Cache) -> list[Path]:
        """Where its files are shown."""
        return [cache.stage_folder(name, self.stage.name) for name in self.names]

    def log(self, cache: Cache) -> Path:
        return cache.log_file(self.label, self.stage.name)


@dataclass
class JobGraph:
    jobs: dict[str, PlannedJob]
    """By entry, each after its inputs"""
    results: dict[str, str]
    """The entry that writes each scenario's results"""
    targets: list[str]
    reusable: set[str] = field(default_factory=set)

    def pending(self, targets: list[str] | None = None) -> list[str]:
        """What has to run for these entries, or all the targets, to be there."""
        needed = set(self.targets if targets is None else targets)
        for entry in reversed(self.jobs):
            if entry in needed and entry not in self.reusable:
                needed.update(self.jobs[entry].inputs.values())
        return [entry for entry in self.jobs if entry in needed and entry not in self.reusable]

    def waits_for(self, entry: str) -> list[str]:
        """A job's inputs. A finished job does not ask for one that only a different case file has changed."""
        inputs = dict.fromkeys(self.jobs[entry].inputs.values())
        return [other for other in inputs if entry not in self.reusable or other in self.reusable]

    def find(self, stage: str, name: str) -> PlannedJob | None:
        """By a scenario's name, or by the job's label."""
        return self._by_name.get((stage, name))

    def find_reusable(self, cache: Cache) -> None:
        """What a pending job will read is checked byte for byte, and made again if it is damaged."""
        self.reusable = {entry for entry in self.jobs if cache.is_reusable(entry)}
        checked: set[str] = set()
        while read := {e for entry in self.pending() for e in self.jobs[entry].inputs.values()} - checked:
            self.reusable -= {e for e in read & self.reusable if not cache.is_reusable(e, trusts_time=False)}
            checked |= read

    def force(self, entries: set[str]) -> None:
        """Have these jobs run again, and all that follow from them."""
        for job in self.jobs.values():
            job.is_forced = job.entry in entries or any(self.jobs[e].is_forced for e in job.inputs.values())
            self.reusable -= {job.entry} if job.is_forced else set()

    def label_jobs(self) -> None:
        """A label goes into commands and cluster logs, so it is plain. No scenario's name has an @."""
        plain = {name: plain_label(name) for name in self.results}
        labels = {
            name: text if text == name else f"{text}@{n}" for n, (name, text) in enumerate(plain.items(), 1)
        }
        for job in self.jobs.values():
            if len(job.scenarios) == 1:
                job.label = labels[job.scenarios[0]]
            elif 1 < len(job.scenarios) < len(labels):
                job.label = f"@with-{labels[job.scenarios[0]]}"
            job.label += job.suffix

    def save(self, cache: Cache) -> None:
        write_json(asdict(self) | {"reusable": sorted(self.reusable)}, cache.root / _GRAPH_FILE)

    @classmethod
    def load(cls, cache: Cache) -> "JobGraph":
        stored = read_json(cache.root / _GRAPH_FILE)
        jobs = {entry: PlannedJob(**job) for entry, job in stored["jobs"].items()}
        return cls(jobs, stored["results"], stored["targets"], set(stored["reusable"]))

    @cached_property
    def _by_name(self) -> dict[tuple[str, str], PlannedJob]:
        return {(job.stage.name, name): job for job in self.jobs.values() for name in job.names}
