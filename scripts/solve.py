from gtep.workflow.job import run_job
from gtep.workflow.stages.solve import solve

run_job(solve, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
