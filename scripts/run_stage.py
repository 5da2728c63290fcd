from gtep.pipeline.jobs.run import run_job

run_job(snakemake.params.cache, snakemake.params.job, snakemake.wildcards.scenario, snakemake.threads)
