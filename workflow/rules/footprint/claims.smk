# The footprint paper: its claims.

CLAIMS += ["results/work/claims/footprint.csv"]


rule footprint_claims:
    """Judge the paper's claims."""
    input:
        tables=[
            table_path("scenarios"),
            *footprint.tables("threshold", "variance_*", "telework_*", "reduction_error*"),
        ],
    output:
        claims="results/work/claims/footprint.csv",
    log:
        "logs/footprint/claims.log",
    params:
        **tracked("footprint/claims.py"),
    script:
        "../../../scripts/footprint/claims.py"
