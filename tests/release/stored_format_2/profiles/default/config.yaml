# Snakemake takes these as options, from beside the Snakefile.
cores: all
keep-going: true  # One scenario's failure does not stop the others.
rerun-incomplete: true
nolock: true  # gtep locks the output folder itself, and a killed run does not leave that lock behind.
scheduler: greedy  # The default solves a MILP each time that it picks a job.
