from gtep.pipeline.jobs.run_job import run_job, use_temporary_folder

use_temporary_folder(snakemake.resources.get("tmpdir"))
params = snakemake.params
run_job(params.cache, params.job, snakemake.wildcards.scenario, snakemake.threads, params.machine)
