# The footprint paper: the table behind each figure, and the claims.

from epilayers.papers.footprint import design, published
from epilayers.papers.footprint import figures as footprint

FIGURES += footprint.FIGURES.values()
TABLES += [table_path("size_laws"), table_path("size_laws", "moments"), table_path("scenarios")]
CLAIMS += ["results/work/claims/footprint.csv"]


rule footprint_law_tables:
    """Describe the size laws."""
    input:
        laws=expand(LAW_SET, set=["A", "B", "C"]),
    output:
        summary=table_path("size_laws"),
        moments=table_path("size_laws", "moments"),
        tables=footprint.tables("workplace_sizes", "telework_headcount"),
    log:
        "logs/footprint/law_tables.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=5,
    params:
        code=code("footprint/law_tables.py"),
        sizes=REFERENCE_SIZES,
        published=published.digest(),
    script:
        "../../scripts/footprint/law_tables.py"


rule footprint_scenario_table:
    """The exact values of every scenario, beside the printed ones."""
    input:
        kernels=kernels("footprint/scenario_table.py"),
        models=expand(SCENARIO, scenario=FOOTPRINT["scenarios"]),
    output:
        table=table_path("scenarios"),
    log:
        "logs/footprint/scenario_table.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=5,
    params:
        code=code("footprint/scenario_table.py"),
        published=published.digest(),
    script:
        "../../scripts/footprint/scenario_table.py"


rule footprint_outbreak_size:
    """The mean outbreak in one workplace, by its size."""
    input:
        kernels=kernels("footprint/outbreak_size.py"),
        models=expand(SCENARIO, scenario=design.OUTBREAK_SIZE_SCENARIOS),
    output:
        table=table_path("workplace_outbreak_size"),
    log:
        "logs/footprint/outbreak_size.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=5,
    params:
        code=code("footprint/outbreak_size.py"),
    script:
        "../../scripts/footprint/outbreak_size.py"


rule footprint_threshold:
    """Final sizes around the threshold."""
    input:
        runs=expand(REDUCED_RUNS, scenario=design.THRESHOLD_SCENARIOS),
    output:
        tables=footprint.tables("threshold"),
    log:
        "logs/footprint/threshold.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=5,
    params:
        code=code("footprint/threshold.py"),
    script:
        "../../scripts/footprint/threshold.py"


rule footprint_variance:
    """Outcomes against the workplace variance, for the fast or the slow scenarios."""
    input:
        runs=lambda wildcards: expand(REDUCED_RUNS, scenario=design.SPEEDS[wildcards.speed]),
    output:
        tables=[
            path.replace("fast", "{speed,fast|slow}")
            for path in footprint.tables("variance_?_fast*")
        ],
    log:
        "logs/footprint/variance/{speed}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=5,
    params:
        code=code("footprint/variance.py"),
    script:
        "../../scripts/footprint/variance.py"


rule footprint_overview:
    """The tables that draw on every scenario."""
    input:
        kernels=kernels("footprint/overview.py"),
        runs=expand(REDUCED_RUNS, scenario=FOOTPRINT["scenarios"]),
        scenarios=table_path("scenarios"),
    output:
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
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        code=code("footprint/overview.py"),
        shapes=FOOTPRINT["infectious_shapes"],
    script:
        "../../scripts/footprint/overview.py"


rule footprint_telework_reproduction:
    """R_I and the shares against the telework rate."""
    input:
        kernels=kernels("footprint/telework_reproduction.py"),
        model=SCENARIO.format(scenario=design.INFLUENZA),
    output:
        tables=footprint.tables("telework_reproduction"),
    log:
        "logs/footprint/telework_reproduction.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=5,
    params:
        code=code("footprint/telework_reproduction.py"),
    script:
        "../../scripts/footprint/telework_reproduction.py"


rule footprint_telework_outcomes:
    """Outbreaks against the telework rate."""
    input:
        kernels=kernels("footprint/telework_outcomes.py"),
        model=SCENARIO.format(scenario=design.COVID),
    output:
        tables=footprint.tables("telework_outcomes"),
    log:
        "logs/footprint/telework_outcomes.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=5,
    params:
        code=code("footprint/telework_outcomes.py"),
        seed=CONFIG.seed,
        scale=SCALE,
        steps=FOOTPRINT["telework_steps"],
    script:
        "../../scripts/footprint/telework_outcomes.py"


rule footprint_trajectories:
    """Outbreaks over time, against the reduction."""
    input:
        kernels=kernels("footprint/trajectories.py"),
        model=SCENARIO.format(scenario=design.COVID),
    output:
        tables=footprint.tables("reduction_trajectories"),
    log:
        "logs/footprint/trajectories.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=5,
    params:
        code=code("footprint/trajectories.py"),
        seed=CONFIG.seed,
        population=FOOTPRINT["population"],
        outbreaks=FOOTPRINT["trajectory_runs"],
    script:
        "../../scripts/footprint/trajectories.py"


rule footprint_example:
    """One small epidemic, by generations."""
    input:
        kernels=kernels("footprint/example.py"),
    output:
        tables=footprint.tables("*_generations"),
    log:
        "logs/footprint/example.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=5,
    params:
        code=code("footprint/example.py"),
        seed=CONFIG.seed,
    script:
        "../../scripts/footprint/example.py"


rule footprint_size_four:
    """The reduction's errors where every group has size 4."""
    input:
        kernels=kernels("footprint/size_four.py"),
    output:
        tables=footprint.tables("*_size_four"),
    log:
        "logs/footprint/size_four.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=5,
    params:
        code=code("footprint/size_four.py"),
        seed=CONFIG.seed,
        design=FOOTPRINT["size_four"],
    script:
        "../../scripts/footprint/size_four.py"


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
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=5,
    params:
        code=code("footprint/claims.py"),
    script:
        "../../scripts/footprint/claims.py"
