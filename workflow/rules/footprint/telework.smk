# The footprint paper: telework.

TABLES += [table_path("telework_limit")]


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


rule footprint_telework_limit:
    """The same outbreaks without noise."""
    input:
        kernels=kernels("footprint/telework_limit.py"),
        model=SCENARIO.format(scenario=design.COVID),
    output:
        table=table_path("telework_limit"),
    log:
        "logs/footprint/telework_limit.log",
    params:
        **tracked("footprint/telework_limit.py"),
    script:
        "../../../scripts/footprint/telework_limit.py"
