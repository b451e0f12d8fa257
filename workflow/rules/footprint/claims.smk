# The footprint paper: its claims.

CLAIMS += ["results/work/claims/footprint.csv"]

# What must be as in the paper for a build to refute it. The number of laws is only the scale.
FOOTPRINT_DESIGN = {
    **REFERENCE_SIZES,
    **values(CONFIG.footprint, "scenarios", "local_exponent", "infectious_shapes", "latent_rates"),
    "law_sets": {name: {**laws, "count": None} for name, laws in FOOTPRINT["law_sets"].items()},
}


rule footprint_claims:
    """Judge the paper's claims."""
    input:
        tables=[
            *map(table_path, ["scenarios", "misprints", "reduction_accuracy", "telework_limit"]),
            *footprint.tables("threshold", "workplace_outbreak_size", "variance_*"),
            *footprint.tables("telework_headcount", "telework_reproduction", "reduction_error*"),
        ],
        limits=expand(LIMITS, scenario=design.THRESHOLD_SCENARIOS),
        published=FOOTPRINT_PUBLISHED,
    output:
        claims="results/work/claims/footprint.csv",
    log:
        "logs/footprint/claims.log",
    params:
        **tracked("footprint/claims.py", design=FOOTPRINT_DESIGN),
    script:
        "../../../scripts/footprint/claims.py"
