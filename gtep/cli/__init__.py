"""The gtep command, which launches Snakemake."""
