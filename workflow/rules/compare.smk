# These wait for every scenario to end, with a plan or without.


rule compare:
    """Put the scenarios side by side."""
    input:
        inputs_of("compare"),
    output:
        directory("compare/{key}"),
    log:
        "logs/compare/{key}.log",
    params:
        job=spec_of("compare"),
    localrule: True
    script:
        "../../scripts/compare.py"


rule study_report:
    """Draw the comparison."""
    input:
        inputs_of("study_report"),
    output:
        directory("study_report/{key}"),
    log:
        "logs/study_report/{key}.log",
    params:
        job=spec_of("study_report"),
    localrule: True
    script:
        "../../scripts/study_report.py"
