# snakemake --cores N                                  runs the example study into results/
# snakemake --cores N --config study=FILE out=DIR      runs another


include: "workflow/rules/common.smk"


rule all:
    input:
        plan.targets,


include: "workflow/rules/inputs.smk"
include: "workflow/rules/optimise.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/compare.smk"
