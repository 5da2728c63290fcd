# On a cluster, these are one job for each model.


rule build:
    """State the model as a labelled matrix."""
    input:
        inputs_of("build"),
    output:
        directory("build/{key}"),
    log:
        "logs/build/{key}.log",
    params:
        job=spec_of("build"),
    resources:
        mem_mb=memory_of("build"),
        runtime=runtime_of("build"),
    group:
        "plan"
    script:
        "../../scripts/build.py"


rule solve:
    """Find the plan and a lower bound."""
    input:
        inputs_of("solve"),
    output:
        directory("solve/{key}"),
    log:
        "logs/solve/{key}.log",
    benchmark:
        "benchmarks/solve/{key}.tsv"
    params:
        job=spec_of("solve"),
    threads: threads_of("solve")
    resources:
        mem_mb=memory_of("solve"),
        runtime=runtime_of("solve"),
    group:
        "plan"
    script:
        "../../scripts/solve.py"


rule prices:
    """Fix binary decisions, and solve again for prices."""
    input:
        inputs_of("prices"),
    output:
        directory("prices/{key}"),
    log:
        "logs/prices/{key}.log",
    benchmark:
        "benchmarks/prices/{key}.tsv"
    params:
        job=spec_of("prices"),
    threads: threads_of("prices")
    resources:
        mem_mb=memory_of("prices"),
        runtime=runtime_of("prices"),
    group:
        "plan"
    script:
        "../../scripts/prices.py"


rule results:
    """Make tables from the solution, and audit them."""
    input:
        inputs_of("results"),
    output:
        directory("results/{key}"),
    log:
        "logs/results/{key}.log",
    params:
        job=spec_of("results"),
    resources:
        mem_mb=memory_of("results"),
        runtime=runtime_of("results"),
    group:
        "plan"
    script:
        "../../scripts/results.py"
