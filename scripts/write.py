from gtep.workflow.job import run_job
from gtep.workflow.stages.write import write

run_job(write, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
