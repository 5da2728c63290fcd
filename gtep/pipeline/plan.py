"""The jobs that a study needs, as Snakemake's rules look them up."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from gtep.pipeline.cache import Cache, read_json, write_json

PLAN_FILE = "plan.json"


@dataclass(frozen=True)
class PlannedJob:
    entry: str
    """`<stage>/<key>`, where the key stands for all that the stage reads"""
    inputs: dict[str, str]
    params: dict[str, Any]
    columns: int
    """Roughly how large a model the job handles"""
    scenarios: list[str]
    """Those that need the job"""

    @property
    def stage(self) -> str:
        return self.entry.partition("/")[0]

    @property
    def spec(self) -> dict[str, Any]:
        return {"inputs": self.inputs, "params": self.params}


@dataclass(frozen=True)
class Plan:
    jobs: dict[str, PlannedJob]
    """By entry, each after its inputs"""
    results: dict[str, str]
    """The entry that writes each scenario's results"""
    targets: list[str]
    reusable: list[str]
    pending: list[str]
    """What has to run for the targets to be there"""

    def waits_for(self, entry: str) -> list[str]:
        """A job's inputs. A finished job does not ask for one that only a different case file has changed."""
        inputs = list(dict.fromkeys(self.jobs[entry].inputs.values()))
        return inputs if entry in self.pending else [other for other in inputs if other in self.reusable]

    def save(self, cache: Cache) -> None:
        write_json(asdict(self), cache.root / PLAN_FILE)

    @classmethod
    def load(cls, root: Path) -> "Plan":
        stored = read_json(root / PLAN_FILE)
        return cls(**stored | {"jobs": {entry: PlannedJob(**job) for entry, job in stored["jobs"].items()}})
