from gtep.pipeline.job import run_job
from gtep.pipeline.stages.evaluate import evaluate

run_job(evaluate, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
