# The footprint paper: telework.


rule footprint_telework_reproduction:
    """R_I and the shares against the telework rate."""
    input:
        kernels=kernels("footprint/telework_reproduction.py"),
        model=SCENARIO.format(scenario=design.INFLUENZA),
    output:
        tables=footprint.tables("telework_reproduction"),
    log:
        "logs/footprint/telework_reproduction.log",
    params:
        **tracked("footprint/telework_reproduction.py"),
    script:
        "../../../scripts/footprint/telework_reproduction.py"


rule footprint_telework_outcomes:
    """Outbreaks against the telework rate."""
    input:
        kernels=kernels("footprint/telework_outcomes.py"),
        model=SCENARIO.format(scenario=design.COVID),
    output:
        tables=footprint.tables("telework_outcomes"),
    log:
        "logs/footprint/telework_outcomes.log",
    params:
        **tracked(
            "footprint/telework_outcomes.py",
            seed=CONFIG.seed,
            scale=SCALE,
            steps=FOOTPRINT["telework_steps"],
        ),
    script:
        "../../../scripts/footprint/telework_outcomes.py"
