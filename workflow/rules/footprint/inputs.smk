# The footprint paper: tables of its size laws and scenarios.

TABLES += [table_path("size_laws"), table_path("size_laws", "moments")]
TABLES += [table_path("scenarios"), table_path("misprints")]


rule footprint_law_tables:
    """Describe the size laws."""
    input:
        laws=expand(LAW_SET, set=["A", "B", "C"]),
        published=FOOTPRINT_PUBLISHED,
    output:
        summary=table_path("size_laws"),
        moments=table_path("size_laws", "moments"),
        tables=footprint.tables("workplace_sizes", "telework_headcount"),
    log:
        "logs/footprint/law_tables.log",
    params:
        **tracked(
            "footprint/law_tables.py",
            sizes=REFERENCE_SIZES,
        ),
    script:
        "../../../scripts/footprint/law_tables.py"


rule footprint_scenario_table:
    """The exact values of every scenario, beside the printed ones; and the misprinted formulas."""
    input:
        kernels=kernels("footprint/scenario_table.py"),
        models=expand(SCENARIO, scenario=FOOTPRINT["scenarios"]),
        published=FOOTPRINT_PUBLISHED,
    output:
        table=table_path("scenarios"),
        misprints=table_path("misprints"),
    log:
        "logs/footprint/scenario_table.log",
    params:
        **tracked("footprint/scenario_table.py"),
    script:
        "../../../scripts/footprint/scenario_table.py"


rule footprint_outbreak_size:
    """The mean outbreak in one workplace, by its size."""
    input:
        kernels=kernels("footprint/outbreak_size.py"),
        models=expand(SCENARIO, scenario=design.OUTBREAK_SIZE_SCENARIOS),
    output:
        table=table_path("workplace_outbreak_size"),
    log:
        "logs/footprint/outbreak_size.log",
    params:
        **tracked("footprint/outbreak_size.py"),
    script:
        "../../../scripts/footprint/outbreak_size.py"


rule footprint_example:
    """One small epidemic, by generations."""
    input:
        kernels=kernels("footprint/example.py"),
    output:
        tables=footprint.tables("*_generations"),
    log:
        "logs/footprint/example.log",
    params:
        **tracked(
            "footprint/example.py",
            seed=CONFIG.seed,
        ),
    script:
        "../../../scripts/footprint/example.py"
