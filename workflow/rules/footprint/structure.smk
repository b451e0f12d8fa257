# The footprint paper: how outbreaks follow R_I and the workplace variance.


rule footprint_threshold:
    """Final sizes around the threshold."""
    input:
        runs=expand(REDUCED_RUNS, scenario=design.THRESHOLD_SCENARIOS),
    output:
        tables=footprint.tables("threshold"),
    log:
        "logs/footprint/threshold.log",
    params:
        **tracked("footprint/threshold.py"),
    script:
        "../../../scripts/footprint/threshold.py"


rule footprint_variance:
    """Outcomes against the workplace variance, for the fast or the slow scenarios."""
    input:
        runs=lambda wildcards: expand(REDUCED_RUNS, scenario=design.SPEEDS[wildcards.speed]),
        limits=lambda wildcards: expand(LIMITS, scenario=design.SPEEDS[wildcards.speed]),
    output:
        tables=[
            path.replace("fast", "{speed,fast|slow}")
            for path in footprint.tables("variance_?_fast*")
        ],
    log:
        "logs/footprint/variance/{speed}.log",
    params:
        **tracked("footprint/variance.py"),
    script:
        "../../../scripts/footprint/variance.py"
