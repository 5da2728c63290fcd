from gtep.cli.terminal.job_failures import require_published

require_published(snakemake.params.cache, snakemake.params.job, snakemake.output[0])
