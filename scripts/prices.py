from gtep.pipeline.job import run_job
from gtep.pipeline.stages.prices import prices

run_job(prices, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
