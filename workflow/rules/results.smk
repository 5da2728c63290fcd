# On a cluster, these are one job for each scenario.


rule full_year:
    """Check or refine a clustered plan on every hour."""
    input:
        inputs_of("full_year"),
    output:
        directory("full_year/{key}"),
    log:
        "logs/full_year/{key}.log",
    benchmark:
        "benchmarks/full_year/{key}.tsv"
    params:
        job=spec_of("full_year"),
    threads: threads_of("full_year")
    resources:
        mem_mb=memory_of("full_year"),
        runtime=runtime_of("full_year"),
    group:
        "finish"
    script:
        "../../scripts/full_year.py"


rule evaluate:
    """Dispatch a saved plan over every hour."""
    input:
        inputs_of("evaluate"),
    output:
        directory("evaluate/{key}"),
    log:
        "logs/evaluate/{key}.log",
    benchmark:
        "benchmarks/evaluate/{key}.tsv"
    params:
        job=spec_of("evaluate"),
    threads: threads_of("evaluate")
    resources:
        mem_mb=memory_of("evaluate"),
        runtime=runtime_of("evaluate"),
    group:
        "finish"
    script:
        "../../scripts/evaluate.py"


rule report:
    """Draw a scenario's report."""
    input:
        inputs_of("report"),
    output:
        directory("report/{key}"),
    log:
        "logs/report/{key}.log",
    params:
        job=spec_of("report"),
    resources:
        mem_mb=memory_of("report"),
        runtime=runtime_of("report"),
    group:
        "finish"
    script:
        "../../scripts/report.py"


rule write:
    """Put a scenario's results in the output folder."""
    input:
        inputs_of("write"),
    output:
        directory("write/{key}"),
    log:
        "logs/write/{key}.log",
    params:
        job=spec_of("write"),
    resources:
        mem_mb=memory_of("write"),
        runtime=runtime_of("write"),
    group:
        "finish"
    script:
        "../../scripts/write.py"
