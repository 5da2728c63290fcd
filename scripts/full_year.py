from gtep.workflow.job import run_job
from gtep.workflow.stages.full_year import full_year

run_job(full_year, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
