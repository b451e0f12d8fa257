# The footprint paper: the parsimonious reduction and its errors.

TABLES += [table_path("reduction_accuracy")]


rule footprint_overview:
    """The tables that draw on every scenario."""
    input:
        kernels=kernels("footprint/overview.py"),
        runs=expand(REDUCED_RUNS, scenario=FOOTPRINT["scenarios"]),
        limits=expand(LIMITS, scenario=FOOTPRINT["scenarios"]),
        scenarios=table_path("scenarios"),
        published=FOOTPRINT_PUBLISHED,
    output:
        accuracy=table_path("reduction_accuracy"),
        tables=footprint.tables(
            "reduction_error",
            "*_gamma_half",
            "*_gamma_two",
            "*_seir",
            "reduction_error_sublinear",
            "scenario_map",
            "final_size_by_general_share",
        ),
    log:
        "logs/footprint/overview.log",
    resources:
        mem_mb=1000,
    params:
        **tracked(
            "footprint/overview.py",
            shapes=FOOTPRINT["infectious_shapes"],
        ),
    script:
        "../../../scripts/footprint/overview.py"


rule footprint_trajectories:
    """Outbreaks over time, against the reduction."""
    input:
        kernels=kernels("footprint/trajectories.py"),
        model=SCENARIO.format(scenario=design.COVID),
    output:
        tables=footprint.tables("reduction_trajectories"),
    log:
        "logs/footprint/trajectories.log",
    params:
        **tracked(
            "footprint/trajectories.py",
            seed=CONFIG.seed,
            population=FOOTPRINT["population"],
            outbreaks=FOOTPRINT["trajectory_runs"],
        ),
    script:
        "../../../scripts/footprint/trajectories.py"


rule footprint_size_four:
    """The reduction's errors where every group has size 4."""
    input:
        kernels=kernels("footprint/size_four.py"),
    output:
        tables=footprint.tables("*_size_four"),
    log:
        "logs/footprint/size_four.log",
    params:
        **tracked(
            "footprint/size_four.py",
            seed=CONFIG.seed,
            design=FOOTPRINT["size_four"],
        ),
    script:
        "../../../scripts/footprint/size_four.py"
