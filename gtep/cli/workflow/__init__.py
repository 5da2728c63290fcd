"""The link between a study and Snakemake."""
