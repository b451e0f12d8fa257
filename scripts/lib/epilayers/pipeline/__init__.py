"""What the workflow and its rule scripts share. Nothing here imports Snakemake."""
