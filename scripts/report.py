from gtep.workflow.job import run_job
from gtep.workflow.stages.report import report

run_job(report, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
