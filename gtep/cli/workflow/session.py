"""One run of a study on one output folder, whether gtep or a bare `snakemake` launched it."""

from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from pathlib import Path

from gtep.case.read.settings_files import settings_notes
from gtep.cli.closing.message import print_closing
from gtep.cli.processes import warm_start
from gtep.cli.terminal.interrupts import Interrupts
from gtep.cli.terminal.progress import Progress
from gtep.cli.terminal.text import plain, stderr
from gtep.cli.workflow.snakemake_internals import run_our_scripts_warm
from gtep.pipeline.cache import prune
from gtep.pipeline.cache.store import Cache
from gtep.pipeline.jobs.graph import JobGraph
from gtep.pipeline.jobs.planner import plan_jobs
from gtep.pipeline.jobs.provenance import differences
from gtep.pipeline.study.definition import Study
from gtep.pipeline.study.validate_study import validate_study


class Session:
    """Creating one validates every scenario, and writes nothing."""

    graph: JobGraph
    interrupts: Interrupts

    def __init__(self, study: Study, out: Path, arguments: Sequence[str], may_run: bool = True) -> None:
        """`arguments` are those of the gtep command that does this run."""
        self.study, self.cache, self._arguments = study, Cache.of(out), arguments
        self._scenarios = validate_study(study, self.cache, warm_start.warm_up if may_run else lambda _: None)
        self._held = ExitStack()
        self._progress: Progress | None = None

    def print_notes(self) -> None:
        first_of_case = {valid.scenario.case: valid for valid in reversed(self._scenarios)}
        notes = [
            [*settings_notes(case, valid.scenario.settings), *valid.facts.notes]
            for case, valid in first_of_case.items()
        ]
        for note in dict.fromkeys(note for part in reversed(notes) for note in part):
            stderr.print(plain(f"Note: {note}", "dim"))

    def make_graph(self, *, locks: bool) -> JobGraph:
        if locks:
            self._held.enter_context(self.cache.locked())
        self.graph = plan_jobs(self.study, self._scenarios, self.cache)
        self.interrupts = Interrupts(self.graph, self.cache)
        return self.graph

    def print_pending(self) -> None:
        stages = Counter(self.graph.jobs[entry].stage.name for entry in self.graph.pending())
        listed = ", ".join(stage if count == 1 else f"{stage} x{count}" for stage, count in stages.items())
        stderr.print(plain(f"To run: {listed}." if stages else "Nothing to run: the results are up to date."))

    def prepare_cache(self) -> None:
        """Leave in it only what can be reused, and the graph for jobs that run elsewhere."""
        cache, used = self.cache, {valid.facts_file for valid in self._scenarios}
        prune.clear_leftovers(cache)
        for valid in self._scenarios:
            valid.remember(cache)
        for entry, job in self.graph.jobs.items():
            used |= {
                entry,
                job.checkpoint,
                *(path.relative_to(cache.root).as_posix() for path in job.folders(cache)),
            }
            if entry in self.graph.reusable:
                cache.show(entry, job.folders(cache))
            elif not (job.is_forced and cache.is_reusable(entry)):  # A forced job may not be asked for.
                cache.discard(entry, [*job.folders(cache), job.log(cache)])
        prune.remember_run(cache, used)
        self.graph.save(cache)

    def begin(self, is_alone: bool) -> None:
        """Call before the first job starts."""
        if self.graph.pending():
            warm_start.warm_up()
        run_our_scripts_warm()
        self.interrupts.listen()
        self._progress = Progress(self.graph, self.cache, is_alone)
        self._progress.start()

    def end(self, asked: Collection[str] | None = None) -> bool:
        """Print the closing summary of these entries, or of the whole study. Return whether all is well."""
        if self._progress:
            self._progress.stop()
        if self.interrupts.has_given_up:
            stderr.print(
                plain("Stopped. Finished stages are kept, and the same command carries on.", "yellow")
            )
            return False
        warnings = []
        if self.study.repeats:
            (entry,) = self.graph.results.values()
            warnings = differences(self.study.repeats, self.graph.jobs[entry].values["provenance"])
        entries = self.graph.targets if asked is None else asked
        return print_closing(self.graph, self.cache, entries, self.study, warnings, self._arguments)
