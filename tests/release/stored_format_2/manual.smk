import gtep

config.setdefault("study", "study.yaml")


include: gtep.WORKFLOW


rule all:
    input:
        ALL_RESULTS,
        expand("results/plots/{scenario}.png", scenario=SCENARIOS),


rule my_plot:
    input:
        "results/scenarios/{scenario}/tables/generators.parquet",
    output:
        "results/plots/{scenario}.png",
    script:
        "my_plot.py"
