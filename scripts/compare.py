from gtep.pipeline.job import run_job
from gtep.pipeline.stages.compare import compare

run_job(
    compare,
    snakemake.params.job,
    snakemake.output[0],
    snakemake.log[0],
    snakemake.threads,
    needs_success=False,
)
