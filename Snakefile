# The workflow lives in workflow/, where the Snakemake workflow catalog looks for it.
# Snakemake looks for profiles/ beside this file, so that is a link to workflow/profiles/.


include: "workflow/Snakefile"


# An included file cannot set the default target.
rule default:
    input:
        rules.all.input,
