from gtep.pipeline.job import run_job
from gtep.pipeline.stages.clean import clean

run_job(clean, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
