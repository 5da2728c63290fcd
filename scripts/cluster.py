from gtep.pipeline.job import run_job
from gtep.pipeline.stages.cluster import cluster

run_job(cluster, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
