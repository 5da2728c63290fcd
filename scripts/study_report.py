from gtep.pipeline.job import run_job
from gtep.pipeline.stages.study_report import study_report

run_job(study_report, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
