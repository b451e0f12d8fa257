# The footprint paper: its claims.

CLAIMS += ["results/work/claims/footprint.csv"]


rule footprint_claims:
    """Judge the paper's claims."""
    input:
        tables=[
            *map(table_path, ["scenarios", "misprints", "reduction_accuracy", "telework_limit"]),
            *footprint.tables("threshold", "workplace_outbreak_size", "variance_*"),
            *footprint.tables("telework_headcount", "telework_reproduction", "reduction_error*"),
            table_path("moment_ratio", "fits"),
        ],
        limits=expand(LIMITS, scenario=design.THRESHOLD_SCENARIOS),
        published=FOOTPRINT_PUBLISHED,
    output:
        claims="results/work/claims/footprint.csv",
    log:
        "logs/footprint/claims.log",
    params:
        **tracked("footprint/claims.py", config=FOOTPRINT),
    script:
        "../../../scripts/footprint/claims.py"
