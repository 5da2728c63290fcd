# snakemake --cores N                                          runs the study into results/
# snakemake --cores N results/scenarios/NAME/report.html       runs only what that file needs
# snakemake --cores N --config study=FILE out=DIR VOLL=1e4     runs another study, with any setting changed

import gtep


include: gtep.WORKFLOW


rule all:
    input:
        ALL_RESULTS,


# Add rules of your own below. They may take any file of a result as input:
#
# rule my_plot:
#     input: "results/scenarios/{scenario}/tables/generators.parquet"
#     output: "results/plots/{scenario}.png"
#     script: "my_plot.py"
