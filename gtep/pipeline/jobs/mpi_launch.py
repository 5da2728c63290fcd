"""Start a job's ranks with the launcher in Snakemake's `mpi` resource, and say why if they fail."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from gtep.errors import InputError
from gtep.files import read_json

LOST_RANK = "One of its MPI ranks was killed or failed"
"""Begins the last line of such a job's log."""
REFUSAL_FILE = "refusal.json"
"""In the job's folder: why the ranks could not begin."""
_DEBIAN_MPICH = Path("/usr/lib", sysconfig.get_config_var("MULTIARCH") or "", "libmpich.so.12")
_UNBOUND = dict.fromkeys(
    ["OMPI_MCA_hwloc_base_binding_policy", "PRTE_MCA_hwloc_default_binding_policy"], "none"
)
"""Open MPI would bind each rank, with all its threads, to one core."""


@dataclass(frozen=True)
class RankRequest:
    count: int = 1
    launcher: str = ""
    """A command with any options, which takes `-n`"""

    @classmethod
    def of(cls, resources: Mapping[str, Any]) -> "RankRequest":
        """From a job's resources in Snakemake."""
        count = resources.get("tasks") or resources.get("tasks_per_node", 1) * resources.get("nodes", 1)
        return cls(count, str(resources.get("mpi") or ""))

    def command(self) -> list[str]:
        """Raises an InputError if something is missing."""
        if not isinstance(self.count, int) or self.count < 1:
            raise InputError(f"The resource tasks is {self.count!r}. Give a whole number of ranks, from 1.")
        if not (words := shlex.split(self.launcher)):
            raise InputError(
                f"{self.count} ranks need a launcher. Set the resource mpi, as in solve:mpi=mpiexec."
            )
        if not find_spec("mpi4py"):
            raise InputError("Several ranks need mpi4py. Install gtep with its extra: pip install '.[mpi]'")
        # An MPI that pip or conda has installed goes with this Python's mpi4py.
        program = shutil.which(words[0], path=Path(sys.executable).parent) or shutil.which(words[0])
        if not program:
            raise InputError(
                f"The MPI launcher {words[0]} was not found. Install MPICH or Open MPI, or use one rank."
            )
        return [program, *words[1:], "-n", str(self.count)]


def run_ranks(request: RankRequest, task: dict[str, Any], folder: Path, scratch: Path) -> int:
    """Run `mpi_rank` with `task` until all ranks have ended. Returns the launcher's exit status."""
    command = request.command()
    if Path(command[0]).name == "srun":  # It does not take this from the job.
        command.insert(1, f"--cpus-per-task={task['cores']}")
    with subprocess.Popen(
        [*command, sys.executable, "-m", "gtep.pipeline.jobs.mpi_rank", json.dumps(task)],
        stdin=subprocess.PIPE,
        bufsize=0,
        cwd=Path(__file__).resolve().parents[3],  # Python looks for modules there first.
        env=mpi_environment(command[0], scratch),
        start_new_session=True,  # A launcher would answer Ctrl-C by killing the ranks.
    ) as launcher:
        assert launcher.stdin
        with suppress(OSError):
            launcher.stdin.write(b"\n")  # The first rank ends when this pipe closes.
        status = launcher.wait()
    if refusal := read_json(folder / REFUSAL_FILE):
        raise InputError(refusal)
    return status


def mpi_environment(launcher: str, folder: Path) -> dict[str, str]:
    """mpi4py's wheel needs MPICH's library under its usual name, which Debian and Ubuntu do not give it."""
    environment, link = _UNBOUND | dict(os.environ), folder / "mpi" / "libmpi.so.12"
    may_be_mpich = Path(launcher).resolve().name in ("mpiexec.hydra", "srun")
    if may_be_mpich and _DEBIAN_MPICH.exists() and not _DEBIAN_MPICH.with_name(link.name).exists():
        link.parent.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):
            link.symlink_to(_DEBIAN_MPICH)
        folders = environment.get("LD_LIBRARY_PATH"), str(link.parent)
        environment["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, folders))
    return environment
