from gtep.pipeline.job import run_job
from gtep.pipeline.stages.report import report

run_job(report, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
