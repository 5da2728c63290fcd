from gtep.pipeline.job import run_job
from gtep.pipeline.stages.solve import solve

run_job(solve, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
