from gtep.pipeline.jobs.run_job import run_job, use_temporary_folder

use_temporary_folder(snakemake.resources.get("tmpdir"))
run_job(snakemake.params.cache, snakemake.params.job, snakemake.wildcards.scenario, snakemake.threads)
