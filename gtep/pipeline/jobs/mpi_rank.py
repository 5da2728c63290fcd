"""The program of each MPI rank of a job. The first runs the stage, and the others work for it."""

import json
import os
import sys
import threading
from pathlib import Path
from typing import Any, NoReturn

from threadpoolctl import threadpool_limits

from gtep.files import write_json
from gtep.pipeline.cache.store import Cache
from gtep.pipeline.jobs.graph import JobGraph
from gtep.pipeline.jobs.memory_limit import limit_bytes
from gtep.pipeline.jobs.mpi_launch import REFUSAL_FILE
from gtep.pipeline.jobs.run_job import Job, log_the_solver
from gtep.solve.resources import Ranks


def main(task: dict[str, Any]) -> None:
    cache, folder = Cache(Path(task["cache"])), Path(task["folder"])
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        reason = str(error).splitlines()[0]
        _refuse(f"mpi4py found no MPI library that it can use ({reason}). Install MPICH or Open MPI.", folder)
    from gtep.solve.runtime.ranks import on_ranks

    world = MPI.COMM_WORLD
    if world.size != task["ranks"]:  # Each would do the whole job.
        _refuse(
            f"The launcher started {task['ranks']} ranks, but mpi4py sees {world.size}: the two belong to "
            "different MPIs. Use the launcher of mpi4py's MPI, or give srun its interface, as in --mpi=pmi2.",
            folder,
        )
    on_node = world.Split_type(MPI.COMM_TYPE_SHARED).size
    memory_bytes = world.allreduce(min(task["memory_bytes"], limit_bytes()) // on_node, MPI.MIN)
    cores = (
        max(1, task["cores"] // world.allreduce(on_node, MPI.MAX)) if task["shares_cores"] else task["cores"]
    )

    def run_stage(ranks: Ranks) -> None:
        threading.Thread(target=_end_with_job, daemon=True).start()
        log_the_solver()
        Job(cache, JobGraph.load(cache).jobs[task["entry"]], cores, memory_bytes, folder, ranks).run()

    with threadpool_limits(cores):
        on_ranks(run_stage)


def _refuse(reason: str, folder: Path) -> NoReturn:
    write_json(reason, folder / REFUSAL_FILE)
    sys.exit(1)


def _end_with_job() -> None:
    """The job's process holds this pipe open. A launcher that does not pass it on gives nothing to read."""
    if os.read(0, 1):
        os.read(0, 1)
        os._exit(1)


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
