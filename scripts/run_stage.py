from gtep.pipeline.jobs.mpi_launch import RankRequest
from gtep.pipeline.jobs.run_job import run_job, use_temporary_folder

params, ranks = snakemake.params, RankRequest.of(snakemake.resources)
use_temporary_folder(snakemake.resources.get("tmpdir"))
run_job(params.cache, params.job, snakemake.wildcards.scenario, snakemake.threads, params.machine, ranks)
