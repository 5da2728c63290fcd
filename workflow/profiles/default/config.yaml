# Applies to every run. A bare `snakemake` finds it through the link in profiles/, beside the Snakefile.
rerun-triggers: [mtime]  # The cache's keys say what is stale, and the rules ignore their inputs' dates.
drop-metadata: true
ignore-incomplete: true  # An entry of the cache appears whole or not at all.
nolock: true  # gtep holds a lock of its own, which a killed run does not leave behind.
keep-going: true
scheduler: greedy  # The default solves a MILP each time that it picks a job.
