from gtep.pipeline.job import run_job
from gtep.pipeline.stages.full_year import full_year

run_job(full_year, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
