from gtep.workflow.job import run_job
from gtep.workflow.stages.evaluate import evaluate

run_job(evaluate, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
