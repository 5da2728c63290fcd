from gtep.pipeline.job import run_job
from gtep.pipeline.stages.build import build

run_job(build, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
