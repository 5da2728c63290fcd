# A rule for each row of the table in gtep/pipeline/stages.py, and rules for the files that they publish.
# An including Snakefile may use SCENARIOS and ALL_RESULTS. The other names here are gtep's own.

import signal as _signal
from functools import partial as _partial

from gtep.cli.workflow.snakefile import Rules as _Rules
from gtep.pipeline.publish import RESULT_FILE as _RESULT_FILE
from gtep.pipeline.stages import STAGES as _STAGES

_gtep = _Rules(workflow, config, __name__)
SCENARIOS = _gtep.scenarios
ALL_RESULTS = _gtep.everything

for _stage in _STAGES.values():
    _folder = directory(_gtep.folder(_stage.name))
    if _stage.name == "report":
        _folder = report(_folder, patterns=["{name}.html"], category="Scenarios", labels={"scenario": "{scenario}"})

    rule:
        name:
            _stage.name
        input:
            _partial(_gtep.inputs, _stage),
        output:
            _folder,
        log:
            f"{_gtep.root}logs/{_stage.name}/{{scenario}}.log",
        benchmark:
            f"{_gtep.root}benchmarks/{_stage.name}/{{scenario}}.tsv"
        params:  # Objects, as Snakemake runs a rule again whenever a plain value here changes.
            cache=_gtep.cache,
            job=_partial(_gtep.job, _stage),
            machine=_gtep.machine,
        wildcard_constraints:
            scenario="[^/]+",
        threads: _partial(_gtep.threads, _stage)
        resources:
            mem_mb=_partial(_gtep.memory_mb, _stage),
            runtime=_partial(_gtep.runtime_minutes, _stage),
            **_gtep.mpi_resources(_stage),
        group:
            _gtep.group(_stage)
        localrule: _stage.group is None
        script:
            "../../scripts/run_stage.py"

    # `rules` has the names that are given here, however a module's user has changed them.
    _gtep.declare(_stage, getattr(rules, _stage.name))


if _gtep.is_launched:

    onstart:
        # Snakemake's own answer to SIGTERM is to wait for the running solves, which can resume anyway.
        _signal.signal(_signal.SIGTERM, _signal.SIG_DFL)

else:
    # A result is replaced whole by the stage that writes it. `update` keeps Snakemake from removing a file first.

    rule scenario_file:
        """A file of one scenario's results."""
        input:
            _gtep.writer,
        output:
            update(_gtep.file("scenarios/{scenario}/{file}")),
        params:
            cache=_gtep.cache,
            job=_gtep.writer_job,
        wildcard_constraints:
            scenario="[^/]+",
            file=_RESULT_FILE,
        localrule: True
        retries: 0
        script:
            "../../scripts/check_file.py"

    rule study_file:
        """A file of the comparison."""
        input:
            _gtep.writer,
        output:
            update(report(_gtep.file("{file}"), category="Study", labels={"file": "{file}"})),
        params:
            cache=_gtep.cache,
            job=_gtep.writer_job,
        wildcard_constraints:
            file=_gtep.study_files,
        localrule: True
        retries: 0
        script:
            "../../scripts/check_file.py"
