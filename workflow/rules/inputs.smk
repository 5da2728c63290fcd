# Seconds of work, so on a cluster these run where Snakemake does.


rule clean:
    """Read the case's files."""
    output:
        directory("clean/{key}"),
    log:
        "logs/clean/{key}.log",
    params:
        job=spec_of("clean"),
    localrule: True
    script:
        "../../scripts/clean.py"


rule aggregate:
    """Apply a scenario's edits, and merge the existing fleet."""
    input:
        inputs_of("aggregate"),
    output:
        directory("aggregate/{key}"),
    log:
        "logs/aggregate/{key}.log",
    params:
        job=spec_of("aggregate"),
    localrule: True
    script:
        "../../scripts/aggregate.py"


rule cluster:
    """Choose representative days."""
    input:
        inputs_of("cluster"),
    output:
        directory("cluster/{key}"),
    log:
        "logs/cluster/{key}.log",
    params:
        job=spec_of("cluster"),
    localrule: True
    script:
        "../../scripts/cluster.py"
