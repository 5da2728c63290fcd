from gtep.pipeline.job import run_job
from gtep.pipeline.stages.results import results

run_job(results, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
