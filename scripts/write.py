from gtep.pipeline.job import run_job
from gtep.pipeline.stages.write import write

run_job(write, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
