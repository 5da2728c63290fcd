from gtep.pipeline.job import run_job
from gtep.pipeline.stages.aggregate import aggregate

run_job(aggregate, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
